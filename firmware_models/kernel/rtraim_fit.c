/* Weighted least squares for one set of satellites; eqs. (3) and (4).
 *
 * Taking each clock's weighted mean out of the design leaves a 3 x 3 normal matrix, however many
 * clocks there are. */
#include <string.h>

#include "rtraim_internal.h"

#define OBSERVABILITY_LIMIT 1e9 /* on trace(covariance)·Σ weights */
#define LARGEST_INPUT 1e12
#define SMALLEST_VARIANCE_M2 1e-12

/* Inverts the normal matrix by its LDLᵀ factors. Returns the trace of the inverse, or INFINITY. */
static double invert(double (*n)[LANES], double (*c)[LANES])
{
    if (!(n[0][0] > 1e-100)) return INFINITY;
    const double r0 = 1 / n[0][0], l10 = n[1][0] * r0, l20 = n[2][0] * r0;
    const double d1 = n[1][1] - l10 * n[1][0], e21 = n[2][1] - l20 * n[1][0];
    if (!(d1 > 1e-100)) return INFINITY;
    const double r1 = 1 / d1, l21 = e21 * r1, d2 = n[2][2] - l20 * n[2][0] - l21 * e21;
    if (!(d2 > 1e-100)) return INFINITY;
    const double r2 = 1 / d2, m20 = l10 * l21 - l20;
    c[0][0] = r0 + l10 * l10 * r1 + m20 * m20 * r2;
    c[0][1] = c[1][0] = -l10 * r1 - m20 * l21 * r2;
    c[0][2] = c[2][0] = m20 * r2;
    c[1][1] = r1 + l21 * l21 * r2;
    c[1][2] = c[2][1] = -l21 * r2;
    c[2][2] = r2;
    c[0][3] = c[1][3] = c[2][3] = 0;
    return c[0][0] + c[1][1] + c[2][2];
}

/* Fills in each clock's weight and mean line of sight. Returns the satellites less the unknowns. */
static int centre_clocks(const problem *p, uint64_t removed, rtraim_clock *clocks, double *total_weight)
{
    int redundancy = -AXES;
    memset(clocks, 0, (size_t)p->clock_count * sizeof *clocks);
    for (int i = 0; i < p->count; i++) {
        if (removed >> i & 1) continue;
        rtraim_clock *clock = &clocks[p->satellites[i].clock];
        redundancy += clock->weight > 0;
        clock->weight += p->work->weight[i];
        for (int q = 0; q < AXES; q++) clock->mean[q] += p->work->weight[i] * p->satellites[i].los_enu[q];
    }
    *total_weight = 0;
    for (int c = 0; c < p->clock_count; c++) {
        for (int q = 0; q < AXES && clocks[c].weight > 0; q++) clocks[c].mean[q] /= clocks[c].weight;
        *total_weight += clocks[c].weight;
    }
    return redundancy;
}

double rtraim_solve_directly(const problem *p, uint64_t removed, rtraim_clock *clocks, double (*columns)[LANES],
                             double var_m2[LANES])
{
    double normal[AXES][LANES] = {{0}}, covariance[AXES][LANES] = {{0}}, total_weight;
    if (centre_clocks(p, removed, clocks, &total_weight) < 0) return INFINITY;
    for (int i = 0; i < p->count; i++) { /* `columns` holds W·G for now */
        const double weight = weight_without(p, removed, i);
        double design[LANES];
        centred_design(&p->satellites[i], clocks, design);
        for (int q = 0; q < LANES; q++) columns[i][q] = weight * design[q];
        for (int r = 0; r < AXES; r++)
            for (int q = 0; q < LANES; q++) normal[r][q] += weight * design[r] * design[q];
    }
    const double condition = invert(normal, covariance) * total_weight;
    if (!(condition < OBSERVABILITY_LIMIT)) return INFINITY;
    for (int i = 0; i < p->count; i++) {
        const double east = columns[i][EAST], north = columns[i][NORTH], up = columns[i][UP];
        for (int q = 0; q < LANES; q++)
            columns[i][q] = covariance[EAST][q] * east + covariance[NORTH][q] * north + covariance[UP][q] * up;
    }
    for (int q = 0; q < LANES; q++) var_m2[q] = q < AXES ? covariance[q][q] : 0;
    return condition;
}

static bool within(double value, double low)
{
    return value >= low && value <= LARGEST_INPUT;
}

static bool is_valid(const rtraim_satellite *s)
{
    return within(s->los_enu[EAST], -LARGEST_INPUT) && within(s->los_enu[NORTH], -LARGEST_INPUT) &&
           within(s->los_enu[UP], -LARGEST_INPUT) && within(s->residual_m, -LARGEST_INPUT) &&
           within(s->var_int_m2, SMALLEST_VARIANCE_M2) && within(s->var_acc_m2, SMALLEST_VARIANCE_M2) &&
           within(s->b_nom_m, 0) && within(s->b_cont_m, 0) && s->clock >= 0 && s->clock < RTRAIM_MAX_SATELLITES;
}

rtraim_status rtraim_start(problem *p, const rtraim_satellite *satellites, int count, uint64_t excluded,
                           rtraim_workspace *work)
{
    if (count < 0 || count > RTRAIM_MAX_SATELLITES) return RTRAIM_BAD_INPUT;
    *p = (problem){.satellites = satellites, .count = count, .excluded = excluded, .work = work};
    for (int i = 0; i < count; i++) {
        const rtraim_satellite *s = &satellites[i];
        if (!is_valid(s)) return RTRAIM_BAD_INPUT;
        work->weight[i] = 1 / s->var_int_m2;
        if (s->clock >= p->clock_count) p->clock_count = s->clock + 1;
        if (s->b_nom_m > 0 || s->b_cont_m > 0) p->has_bias = true;
    }
    p->condition = rtraim_solve_directly(p, excluded, work->clocks, work->least_squares, p->var_m2);
    return isinf(p->condition) ? RTRAIM_NO_SOLUTION : RTRAIM_OK;
}

/* Of what is left of the residuals after the least-squares position and clocks. */
static double chi_square(const problem *p)
{
    rtraim_workspace *work = p->work;
    double step_m[AXES] = {0}, sum = 0;
    for (int c = 0; c < p->clock_count; c++) work->subset_clocks[c].mean[0] = 0;
    for (int i = 0; i < p->count; i++) {
        const rtraim_satellite *s = &p->satellites[i];
        for (int q = 0; q < AXES; q++) step_m[q] += work->least_squares[i][q] * s->residual_m;
        work->subset_clocks[s->clock].mean[0] += weight_without(p, p->excluded, i) * s->residual_m;
    }
    for (int i = 0; i < p->count; i++) {
        if (p->excluded >> i & 1) continue;
        const rtraim_satellite *s = &p->satellites[i];
        double design[LANES],
            misfit_m = s->residual_m - work->subset_clocks[s->clock].mean[0] / work->clocks[s->clock].weight;
        centred_design(s, work->clocks, design);
        for (int q = 0; q < AXES; q++) misfit_m -= design[q] * step_m[q];
        sum += work->weight[i] * misfit_m * misfit_m;
    }
    return sum;
}

void rtraim_describe(const problem *p, double (*estimator)[LANES], rtraim_solution *solution)
{
    *solution = (rtraim_solution){.chi_square = chi_square(p)};
    for (int i = 0; i < p->count; i++) {
        const rtraim_satellite *s = &p->satellites[i];
        for (int q = 0; q < AXES; q++) {
            solution->step_enu_m[q] += estimator[i][q] * s->residual_m;
            solution->var_enu_m2[q] += estimator[i][q] * estimator[i][q] * s->var_acc_m2;
        }
        solution->cov_east_north_m2 += estimator[i][EAST] * estimator[i][NORTH] * s->var_acc_m2;
    }
}
