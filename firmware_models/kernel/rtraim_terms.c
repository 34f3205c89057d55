/* From subset solutions to thresholds, tests and the terms of the levels; eqs. (5) to (7), and (17). */
#include "rtraim_internal.h"

#define COS_30 0.86602540378443865
#define SMALLEST_SPREAD_M 1e-6
#define MIN_DRIVING_PRIOR 1e-11 /* a mode less likely than this does not drive the level */
#define TIE (1 + 1e-9)          /* subsets this close are equally weak, and the first is taken */

static const double OBLIQUE[OBLIQUES][2] = {{COS_30, 0.5}, {0.5, COS_30}, {-0.5, COS_30}, {-COS_30, 0.5}};

/* The most that the biases can move an estimator along the first `count` directions. */
static void worst_biases(const problem *p, const rtraim_gains *gains, const double *bound, int count, double *bias_m)
{
    const double *east = gains->axis[EAST], *north = gains->axis[NORTH];
    for (int q = 0; q < AXES; q++) bias_m[q] = worst_dot(gains->axis[q], bound, p->slots);
    for (int j = AXES; j < count; j++) {
        const double to_east = OBLIQUE[j - AXES][EAST], to_north = OBLIQUE[j - AXES][NORTH];
        double sum[LANES] = {0};
        EACH_LANE(i, l, p->slots) sum[l] += fabs(to_east * east[i + l] + to_north * north[i + l]) * bound[i + l];
        bias_m[j] = total(sum);
    }
}

static rtraim_spread plane_spread(const double var_m2[AXES], double cov_m2, const double bias_m[DIRECTIONS])
{
    const double mean_m2 = (var_m2[EAST] + var_m2[NORTH]) / 2;
    const double swing_m2 = length((var_m2[EAST] - var_m2[NORTH]) / 2, cov_m2);
    const double major_m2 = larger(mean_m2 + swing_m2, SMALLEST_SPREAD_M * SMALLEST_SPREAD_M);
    double worst_m = 0;
    for (int j = 0; j < DIRECTIONS; j++)
        if (j != UP) worst_m = larger(worst_m, bias_m[j]);
    return (rtraim_spread){sqrt(major_m2), larger(mean_m2 - swing_m2, 0) / major_m2, worst_m * (1 / COS_15)};
}

static rtraim_spread vertical_spread(const double var_m2[AXES], const double bias_m[DIRECTIONS])
{
    return (rtraim_spread){larger(sqrt(var_m2[UP]), SMALLEST_SPREAD_M), 0, bias_m[UP]};
}

rtraim_spread rtraim_plane_spread(const problem *p, const subset *s)
{
    double bias_m[DIRECTIONS] = {0};
    if (p->nominal_biases > 0) worst_biases(p, rtraim_subset_gains(p, s), p->work->nominal_bias, DIRECTIONS, bias_m);
    return plane_spread(s->var_m2, s->cov_east_north_m2, bias_m);
}

/* An estimator's own error, which a fault of the satellites that it lacks does not touch. */
static void describe_error(const problem *p, const rtraim_gains *gains, const double var_m2[AXES], double cov_m2,
                           rtraim_term *term)
{
    const int directions = uses_discs(p) || p->settings->hpl_method == RTRAIM_HPL_POLYGON ? DIRECTIONS : AXES;
    double bias_m[DIRECTIONS] = {0};
    if (p->nominal_biases > 0) worst_biases(p, gains, p->work->nominal_bias, directions, bias_m);
    if (uses_discs(p)) {
        term->as.disc[PLANE].own = plane_spread(var_m2, cov_m2, bias_m);
        term->as.disc[VERTICAL].own = vertical_spread(var_m2, bias_m);
        return;
    }
    for (int q = 0; q < AXES; q++) term->as.box.sigma_m[q] = sqrt(var_m2[q]);
    for (int j = AXES; j < directions; j++) {
        const double east = OBLIQUE[j - AXES][EAST], north = OBLIQUE[j - AXES][NORTH];
        term->as.box.sigma_m[j] =
            sqrt(east * east * var_m2[EAST] + 2 * east * north * cov_m2 + north * north * var_m2[NORTH]);
    }
    memcpy(term->as.box.offset_m, bias_m, sizeof bias_m);
}

/* Writes one axis of the difference between two estimators. Returns its variance, and gives its value. */
static inline double separate(double *restrict difference, const double *restrict one, const double *restrict other,
                              const double *restrict accuracy_ratio, const double *restrict misfit, int count,
                              double *value_m)
{
    double var_m2[LANES] = {0}, sum_m[LANES] = {0};
    EACH_LANE(i, l, count)
    {
        const double gap = difference[i + l] = one[i + l] - other[i + l];
        var_m2[l] += gap * gap * accuracy_ratio[i + l];
        sum_m[l] += gap * misfit[i + l];
    }
    *value_m = total(sum_m);
    return total(var_m2);
}

static void describe_separation(const problem *p, const rtraim_gains *gains, rtraim_term *term)
{
    rtraim_scratch *work = p->work;
    rtraim_gains *difference = &work->difference;
    double var_m2[AXES], bias_m[DIRECTIONS] = {0};
    for (int q = 0; q < AXES; q++)
        var_m2[q] = separate(difference->axis[q], gains->axis[q], work->estimator.axis[q], work->accuracy_ratio,
                             work->misfit, p->slots, &term->separation_m[q]);
    if (p->continuity_biases > 0)
        worst_biases(p, difference, work->continuity_bias, uses_discs(p) ? DIRECTIONS : AXES, bias_m);
    for (int q = 0; q < AXES; q++) {
        term->separation_sigma_m[q] = sqrt(var_m2[q]);
        term->separation_bias_m[q] = bias_m[q];
    }
    if (!uses_discs(p)) return;
    const double cov_m2 = weighted_dot(difference->axis[EAST], difference->axis[NORTH], work->accuracy_ratio, p->slots);
    term->as.disc[PLANE].separation = plane_spread(var_m2, cov_m2, bias_m);
    term->as.disc[VERTICAL].separation = vertical_spread(var_m2, bias_m);
}

static void describe_fault_free(const problem *p)
{
    const rtraim_gains *gains = &p->work->estimator;
    double var_m2[AXES];
    for (int q = 0; q < AXES; q++) var_m2[q] = dot(gains->axis[q], gains->axis[q], p->slots);
    describe_error(p, gains, var_m2, dot(gains->axis[EAST], gains->axis[NORTH], p->slots), &p->terms[0]);
    describe_separation(p, gains, &p->terms[0]);
}

void rtraim_set_threshold_factors(problem *p, int tested_modes)
{
    const rtraim_settings *settings = p->settings;
    if (tested_modes == p->tested_modes) return;
    const double tests = larger(1, tested_modes) * settings->n_es_cont / (uses_discs(p) ? DISC_TESTS_SHARE : 1);
    p->k_fa[EAST] = p->k_fa[NORTH] = rtraim_tail_inverse(settings->pfa_hor / (4 * tests));
    p->k_fa[UP] = rtraim_tail_inverse(settings->pfa_vert / (2 * tests));
    p->tested_modes = tested_modes;
}

static inline void run_tests(problem *p, const rtraim_term *term, double threshold_m[AXES])
{
    for (int q = 0; q < AXES; q++) {
        threshold_m[q] =
            larger(p->k_fa[q] * term->separation_sigma_m[q] + term->separation_bias_m[q], THRESHOLD_FLOOR_M);
        if (fabs(term->separation_m[q]) > p->result.test_ratio * threshold_m[q])
            p->result.test_ratio = fabs(term->separation_m[q]) / threshold_m[q];
    }
}

static void add_thresholds(problem *p, rtraim_term *term)
{
    double threshold_m[AXES];
    run_tests(p, term, threshold_m);
    if (term->prior >= p->settings->p_emt) p->result.levels.emt_m = larger(p->result.levels.emt_m, threshold_m[UP]);
    if (uses_discs(p)) return;
    for (int q = 0; q < AXES; q++) term->as.box.offset_m[q] += threshold_m[q];
    for (int j = 0; j < OBLIQUES && p->settings->hpl_method == RTRAIM_HPL_POLYGON; j++)
        term->as.box.offset_m[AXES + j] +=
            fabs(OBLIQUE[j][EAST]) * threshold_m[EAST] + OBLIQUE[j][NORTH] * threshold_m[NORTH];
}

/* Thresholds only fall as modes prove unobservable, so a test that fails early fails in the end too. */
static bool fails_early(problem *p, const rtraim_term *term)
{
    double threshold_m[AXES];
    run_tests(p, term, threshold_m);
    return p->result.test_ratio > 1;
}

/* False if it stopped at a failed test. */
static bool solve_terms(problem *p, bool in_full)
{
    for (int b = 0; b < p->base_count; b++) {
        const rtraim_base *base = &p->work->bases[b];
        if (base->first) rtraim_set_base(p, base->removed);
        for (int k = base->first; k; k = p->terms[k].next) {
            rtraim_term *term = &p->terms[k];
            subset s;
            term->observable = rtraim_solve_subset(p, term->removed, &s);
            if (!term->observable) continue;
            for (int q = 0; q < AXES; q++) term->var_m2[q] = s.var_m2[q];
            if (!in_full) continue;
            const rtraim_gains *gains = rtraim_subset_gains(p, &s);
            describe_error(p, gains, s.var_m2, s.cov_east_north_m2, term);
            describe_separation(p, gains, term);
            if (p->stop_at_failure && fails_early(p, term)) return false;
        }
    }
    rtraim_drop_unobservable(p);
    return true;
}

void rtraim_survey_terms(problem *p)
{
    solve_terms(p, false);
    for (int q = 0; q < AXES; q++) {
        double driving_m2 = 0;
        p->weakest[q] = 0;
        for (int k = 1; k < p->term_count && p->settings->estimator != RTRAIM_LEAST_SQUARES; k++) {
            if (p->terms[k].var_m2[q] <= driving_m2 * TIE || p->terms[k].prior < MIN_DRIVING_PRIOR) continue;
            driving_m2 = p->terms[k].var_m2[q];
            p->weakest[q] = k;
        }
    }
}

void rtraim_build_terms(problem *p)
{
    p->result.levels.emt_m = p->result.test_ratio = 0;
    if (p->stop_at_failure) rtraim_set_threshold_factors(p, p->term_count - 1);
    describe_fault_free(p);
    if (!solve_terms(p, true)) return;
    rtraim_set_threshold_factors(p, p->term_count - 1);
    for (int k = 1; k < p->term_count; k++) add_thresholds(p, &p->terms[k]);
}
