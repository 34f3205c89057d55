/* From subset solutions to thresholds, tests and the terms of the level equations; eqs. (5) to (7). */
#include "rtraim_internal.h"

#define THRESHOLD_FLOOR_M 1e-4 /* a mode that cannot move the solution must not trip on rounding */
#define MIN_DRIVING_PRIOR 1e-11
#define TIE (1 + 5e-10) /* subsets this close are equally weak, and the first is taken */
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
    double(*columns)[LANES] = p->work->estimator, var_m2[LANES] = {0}, bias_m[LANES] = {0};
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

/* Sums over the satellites of a subset's difference from the reference solution. */
typedef struct {
    double var_m2[LANES], value_m[LANES], bias_m[LANES], nominal_bias_m[LANES];
} separation;

static separation separate(const problem *p, const subset *s, uint64_t removed)
{
    double(*restrict rows)[LANES] = p->work->rows, (*restrict estimator)[LANES] = p->work->estimator;
    const subset local = *s; /* a copy that stores to `rows` cannot alias stays in registers */
    separation sum = {{0}, {0}, {0}, {0}};
    for (int i = 0; i < p->count; i++) {
        double column[LANES];
        estimator_column(p, &local, i, weight_without(p, removed, i), column);
        for (int q = 0; q < LANES; q++) {
            const double difference = column[q] - estimator[i][q];
            rows[i][q] = column[q];
            sum.var_m2[q] += difference * difference * p->satellites[i].var_acc_m2;
            sum.value_m[q] += difference * p->satellites[i].residual_m;
        }
    }
    for (int i = 0; p->has_bias && i < p->count; i++) {
        for (int q = 0; q < LANES; q++) {
            sum.bias_m[q] += fabs(rows[i][q] - estimator[i][q]) * p->satellites[i].b_cont_m;
            sum.nominal_bias_m[q] += fabs(rows[i][q]) * p->satellites[i].b_nom_m;
        }
    }
    return sum;
}

static void add_mode(problem *p, const rtraim_mode *mode, const subset *s, const double *k_fa, rtraim_term *term)
{
    const separation sum = separate(p, s, mode->removed | p->excluded);
    double threshold_m[AXES];
    for (int q = 0; q < AXES; q++) {
        threshold_m[q] = larger(k_fa[q] * sqrt(sum.var_m2[q]) + sum.bias_m[q], THRESHOLD_FLOOR_M);
        if (fabs(sum.value_m[q]) > p->test_ratio * threshold_m[q]) p->test_ratio = fabs(sum.value_m[q]) / threshold_m[q];
        term->sigma_m[q] = sqrt(s->covariance[q][q]);
        term->offset_m[q] = threshold_m[q] + sum.nominal_bias_m[q];
    }
    if (mode->prior >= p->settings->p_emt) p->emt_m = larger(p->emt_m, threshold_m[UP]);
    if (p->settings->hpl_method != RTRAIM_HPL_POLYGON) return;
    project_on_polygon(p, p->work->rows, term);
    for (int j = 0; j < DIRECTIONS - AXES; j++)
        term->offset_m[AXES + j] += fabs(OBLIQUE[j][EAST]) * threshold_m[EAST] + OBLIQUE[j][NORTH] * threshold_m[NORTH];
}

static void build_for(problem *p, int tested_modes, int weakest[AXES])
{
    const rtraim_settings *settings = p->settings;
    const double tests = larger(1, tested_modes) * settings->n_es_cont;
    const double k_horizontal = rtraim_tail_inverse(settings->pfa_hor / (4 * tests));
    const double k_fa[AXES] = {k_horizontal, k_horizontal, rtraim_tail_inverse(settings->pfa_vert / (2 * tests))};
    const double per_sample = settings->exposure_bound ? 1 / settings->n_es_int : 1; /* eq. (10) */
    double largest_sigma_m[AXES] = {0};

    p->term_count = 1;
    p->emt_m = p->test_ratio = p->unobservable_exposure = p->unobservable_cap = 0;
    weakest[EAST] = weakest[NORTH] = weakest[UP] = -1;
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
        add_mode(p, mode, &s, k_fa, term);
        for (int q = 0; q < AXES && mode->prior >= MIN_DRIVING_PRIOR; q++) {
            if (term->sigma_m[q] <= largest_sigma_m[q] * TIE) continue;
            largest_sigma_m[q] = term->sigma_m[q];
            weakest[q] = k;
        }
    }
}

/* Thresholds depend on how many modes are observable. Nearly always all are, so assume that and
 * go over them again only if it proves wrong. */
void rtraim_build_terms(problem *p, int weakest[AXES])
{
    const int assumed = p->term_count > 0 ? p->term_count - 1 : p->option->mode_count;
    build_for(p, assumed, weakest);
    if (p->term_count - 1 != assumed) build_for(p, p->term_count - 1, weakest);
}
