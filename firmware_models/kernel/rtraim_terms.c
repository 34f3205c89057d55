/* From subset solutions to thresholds, tests and the terms of the level equations; eqs. (5) to (7). */
#include "rtraim_internal.h"

#define CANCELLATION 1e-4
#define COS_30 0.86602540378443865

static const double OBLIQUE[DIRECTIONS - AXES][2] = {{COS_30, 0.5}, {0.5, COS_30}, {-0.5, COS_30}, {-COS_30, 0.5}};

/* Sigmas and nominal biases along the polygon's oblique axes, from the columns of an estimator. */
static void project_on_polygon(const problem *p, double (*columns)[LANES], rtraim_term *term)
{
    double var_m2[DIRECTIONS - AXES] = {0}, bias_m[DIRECTIONS - AXES] = {0};
    for (int i = 0; i < p->count; i++) {
        for (int j = 0; j < DIRECTIONS - AXES; j++) {
            const double along = OBLIQUE[j][EAST] * columns[i][EAST] + OBLIQUE[j][NORTH] * columns[i][NORTH];
            var_m2[j] += along * along * p->satellites[i].var_int_m2;
            bias_m[j] += fabs(along) * p->satellites[i].b_nom_m;
        }
    }
    for (int j = 0; j < DIRECTIONS - AXES; j++) {
        term->sigma_m[AXES + j] = sqrt(var_m2[j]);
        term->offset_m[AXES + j] = bias_m[j];
    }
}

static void fault_free_term(const problem *p, rtraim_term *term)
{
    double (*columns)[LANES] = p->work->estimator, var_m2[LANES] = {0}, bias_m[LANES] = {0};
    for (int i = 0; i < p->count; i++) {
        for (int q = 0; q < LANES; q++) {
            var_m2[q] += columns[i][q] * columns[i][q] * p->satellites[i].var_int_m2;
            bias_m[q] += fabs(columns[i][q]) * p->satellites[i].b_nom_m;
        }
    }
    for (int q = 0; q < AXES; q++) {
        term->sigma_m[q] = sqrt(var_m2[q]);
        term->offset_m[q] = bias_m[q];
    }
    if (p->settings->hpl_method == RTRAIM_HPL_POLYGON) project_on_polygon(p, columns, term);
}

/* A subset solution's difference from the reference solution. */
typedef struct {
    double var_m2[LANES], value_m[LANES], bias_m[LANES], nominal_bias_m[LANES];
} separation;

/* From the subset's columns, one satellite at a time. */
static separation separate_in_full(const problem *p, const subset *s)
{
    const rtraim_workspace *work = p->work;
    separation sum = {{0}, {0}, {0}, {0}};
    rtraim_write_subset(p, s);
    for (int i = 0; i < p->count; i++) {
        for (int q = 0; q < LANES; q++) {
            const double difference = work->subset[i][q] - work->estimator[i][q];
            sum.var_m2[q] += difference * difference * p->satellites[i].var_acc_m2;
            sum.value_m[q] += difference * p->satellites[i].residual_m;
            sum.bias_m[q] += fabs(difference) * p->satellites[i].b_cont_m;
            sum.nominal_bias_m[q] += fabs(work->subset[i][q]) * p->satellites[i].b_nom_m;
        }
    }
    return sum;
}

/* What the shortcut below needs: each residual, its variance, and its covariance with the estimator's
 * shift from least squares. Returns that shift's own value and variance. */
static separation prepare_shortcut(const problem *p)
{
    rtraim_workspace *work = p->work;
    separation shift = {{0}, {0}, {0}, {0}};
    for (int i = 0; i < p->count; i++) {
        for (int q = 0; q < LANES; q++) {
            const double difference = work->estimator[i][q] - work->least_squares[i][q];
            work->subset[i][q] = difference * p->satellites[i].var_acc_m2;
            shift.var_m2[q] += difference * work->subset[i][q];
            shift.value_m[q] += difference * p->satellites[i].residual_m;
        }
    }
    for (int a = 0; a < p->count; a++) {
        if (p->excluded >> a & 1) continue;
        double value_m = 0, var_m2 = 0, with_shift_m2[LANES] = {0};
        for (int i = 0; i < p->count; i++) {
            const double entry = work->to_residual[a][i];
            value_m += entry * p->satellites[i].residual_m;
            var_m2 += entry * entry * p->satellites[i].var_acc_m2;
            for (int q = 0; q < LANES; q++) with_shift_m2[q] += entry * work->subset[i][q];
        }
        work->residual_m[a] = value_m;
        work->residual_var_m2[a] = var_m2;
        for (int q = 0; q < LANES; q++) work->residual_with_shift_m2[a][q] = with_shift_m2[q];
    }
    return shift;
}

/* Without biases, a downdate's separation follows from two residuals and their covariances. False
 * if the variance is a small difference of large numbers. */
static bool separate_by_shortcut(const problem *p, const subset *s, const separation *shift, separation *sum)
{
    const rtraim_workspace *work = p->work;
    const int a = s->a, b = s->b;
    double covariance_m2 = 0;
    bool precise = true;
    for (int i = 0; i < p->count && a != b; i++)
        covariance_m2 += work->to_residual[a][i] * work->to_residual[b][i] * p->satellites[i].var_acc_m2;
    for (int q = 0; q < AXES; q++) {
        const double gain_a = s->gain_a[q], gain_b = s->gain_b[q];
        const double squares_m2 =
            gain_a * gain_a * work->residual_var_m2[a] + gain_b * gain_b * work->residual_var_m2[b] + shift->var_m2[q];
        const double products_m2 = gain_a * (gain_b * covariance_m2 + work->residual_with_shift_m2[a][q]) +
                                   gain_b * work->residual_with_shift_m2[b][q];
        sum->var_m2[q] = squares_m2 + 2 * products_m2;
        sum->value_m[q] = -(gain_a * work->residual_m[a] + gain_b * work->residual_m[b] + shift->value_m[q]);
        sum->bias_m[q] = sum->nominal_bias_m[q] = 0;
        precise &= sum->var_m2[q] >= CANCELLATION * squares_m2;
    }
    return precise;
}

static void add_mode(problem *p, const rtraim_mode *mode, const subset *s, const separation *sum, const double *k_fa,
                     rtraim_term *term)
{
    double threshold_m[AXES];
    for (int q = 0; q < AXES; q++) {
        threshold_m[q] = larger(k_fa[q] * sqrt(sum->var_m2[q]) + sum->bias_m[q], THRESHOLD_FLOOR_M);
        if (fabs(sum->value_m[q]) > p->test_ratio * threshold_m[q])
            p->test_ratio = fabs(sum->value_m[q]) / threshold_m[q];
        term->sigma_m[q] = sqrt(s->var_m2[q]);
        term->offset_m[q] = threshold_m[q] + sum->nominal_bias_m[q];
    }
    if (mode->prior >= p->settings->p_emt) p->emt_m = larger(p->emt_m, threshold_m[UP]);
    if (p->settings->hpl_method != RTRAIM_HPL_POLYGON) return;
    project_on_polygon(p, p->work->subset, term);
    for (int j = 0; j < DIRECTIONS - AXES; j++)
        term->offset_m[AXES + j] += fabs(OBLIQUE[j][EAST]) * threshold_m[EAST] + OBLIQUE[j][NORTH] * threshold_m[NORTH];
}

void rtraim_threshold_factors(const rtraim_settings *settings, int tested_modes, double k_fa[AXES])
{
    const double tests = larger(1, tested_modes) * settings->n_es_cont;
    k_fa[EAST] = k_fa[NORTH] = rtraim_tail_inverse(settings->pfa_hor / (4 * tests));
    k_fa[UP] = rtraim_tail_inverse(settings->pfa_vert / (2 * tests));
}

static void build_for(problem *p, int tested_modes)
{
    const rtraim_settings *settings = p->settings;
    const double per_sample = settings->exposure_bound ? 1 / settings->n_es_int : 1; /* eq. (10) */
    const bool shortcut = !p->has_bias && settings->hpl_method != RTRAIM_HPL_POLYGON;
    const separation shift = shortcut ? prepare_shortcut(p) : (separation){{0}, {0}, {0}, {0}};
    double k_fa[AXES];

    rtraim_threshold_factors(settings, tested_modes, k_fa);
    p->term_count = 1;
    p->emt_m = p->test_ratio = p->unobservable_exposure = p->unobservable_cap = 0;
    fault_free_term(p, &p->work->terms[0]);
    for (int k = 0; k < p->option->mode_count; k++) {
        const rtraim_mode *mode = &p->option->modes[k];
        const double cap = smaller(mode->prior, mode->prior_exposure * per_sample);
        subset s;
        if (!rtraim_solve_subset(p, mode->removed, &s)) {
            p->unobservable_exposure += mode->prior_exposure;
            p->unobservable_cap += cap;
            continue;
        }
        rtraim_term *term = &p->work->terms[p->term_count++];
        term->prior = mode->prior;
        term->cap = cap;
        separation sum;
        if (!(shortcut && s.a >= 0 && separate_by_shortcut(p, &s, &shift, &sum))) sum = separate_in_full(p, &s);
        add_mode(p, mode, &s, &sum, k_fa, term);
    }
}

/* Thresholds depend on how many modes are observable. Nearly always all are, so assume that and
 * go over them again only if it proves wrong. */
void rtraim_build_terms(problem *p)
{
    const int assumed = p->term_count > 0 ? p->term_count - 1 : p->option->mode_count;
    build_for(p, assumed);
    if (p->term_count - 1 != assumed) build_for(p, p->term_count - 1);
}
