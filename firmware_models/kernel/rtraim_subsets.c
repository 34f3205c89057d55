/* Weighted least squares for a sky and its subsets; eqs. (3) and (4).
 *
 * Taking each clock's weighted mean out of the design leaves a 3 x 3 normal matrix, however many
 * clocks there are. Removing a satellite is then a rank-one downdate of that matrix. */
#include <string.h>

#include "rtraim_internal.h"

#define OBSERVABILITY_LIMIT 1e9 /* on trace(covariance)·Σ weights */
#define DOWNDATE_LIMIT 1e6      /* past this a downdate has lost six digits, and the subset is solved anew */
#define DOMINANT_WEIGHT 0.999   /* so it is if one satellite holds this much of its clock's weight */
#define MAX_DOWNDATES 3
#define LARGEST_INPUT 1e12
#define SMALLEST_VARIANCE_M2 1e-12

static void add_outer_product(double (*matrix)[LANES], const double *vector, double scale)
{
    for (int r = 0; r < AXES; r++) {
        const double scaled = scale * vector[r];
        for (int q = 0; q < LANES; q++) matrix[r][q] += scaled * vector[q];
    }
}

/* Inverts the normal matrix by its LDLᵀ factors. Returns the trace of the inverse, or INFINITY. */
static double invert(subset *s)
{
    double(*n)[LANES] = s->normal, (*c)[LANES] = s->covariance;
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

static bool solve_directly(const problem *p, uint64_t removed, subset *s)
{
    memset(s->clocks, 0, (size_t)p->clock_count * sizeof *s->clocks);
    memset(s->normal, 0, sizeof s->normal);
    s->weight = 0;
    s->redundancy = -AXES;
    for (int i = 0; i < p->count; i++) {
        if (removed >> i & 1) continue;
        rtraim_clock *clock = &s->clocks[p->satellites[i].clock];
        clock->count++;
        clock->weight += p->work->weight[i];
        for (int q = 0; q < LANES; q++) clock->mean[q] += p->work->weight[i] * p->work->design[i][q];
    }
    for (int c = 0; c < p->clock_count; c++) {
        rtraim_clock *clock = &s->clocks[c];
        if (clock->count == 0) continue;
        for (int q = 0; q < LANES; q++) clock->mean[q] /= clock->weight;
        s->weight += clock->weight;
        s->redundancy += clock->count - 1;
    }
    if (s->redundancy < 0) return false;
    for (int i = 0; i < p->count; i++) {
        if (removed >> i & 1) continue;
        double centred[LANES];
        for (int q = 0; q < LANES; q++) centred[q] = p->work->design[i][q] - s->clocks[p->satellites[i].clock].mean[q];
        add_outer_product(s->normal, centred, p->work->weight[i]);
    }
    return invert(s) * s->weight < OBSERVABILITY_LIMIT;
}

/* The index of the lowest set bit, by a de Bruijn sequence. */
static int lowest_bit(uint64_t mask)
{
    static const uint8_t index[64] = {
         0,  1,  2,  7,  3, 13,  8, 19,  4, 25, 14, 28,  9, 34, 20, 40,  5, 17, 26, 38, 15, 46,
        29, 48, 10, 31, 35, 54, 21, 50, 41, 57, 63,  6, 12, 18, 24, 27, 33, 39, 16, 37, 45, 47,
        30, 53, 49, 56, 62, 11, 23, 32, 36, 44, 52, 55, 61, 22, 43, 51, 60, 42, 59, 58,
    };
    return index[((mask & (0 - mask)) * UINT64_C(0x0218A392CD3D5DBF)) >> 58];
}

/* True if the subset is observable and the downdates kept their precision. */
static bool solve_by_downdates(const problem *p, uint64_t leaving, subset *s)
{
    memcpy(s->normal, p->base.normal, sizeof s->normal);
    for (int c = 0; c < p->clock_count; c++) s->clocks[c] = p->base.clocks[c];
    s->redundancy = p->base.redundancy;
    for (int done = 0; leaving != 0; done++, leaving &= leaving - 1) {
        const int i = lowest_bit(leaving);
        if (done == MAX_DOWNDATES || i >= p->count) return false;
        rtraim_clock *clock = &s->clocks[p->satellites[i].clock];
        const double weight = p->work->weight[i];
        if (weight > DOMINANT_WEIGHT * clock->weight) return false;
        const double ratio = weight / (clock->weight - weight);
        double centred[LANES];
        for (int q = 0; q < LANES; q++) centred[q] = p->work->design[i][q] - clock->mean[q];
        add_outer_product(s->normal, centred, -ratio * clock->weight);
        for (int q = 0; q < LANES; q++) clock->mean[q] -= ratio * centred[q];
        clock->weight -= weight;
        s->redundancy--;
    }
    return s->redundancy >= 0 && invert(s) * p->base.weight < DOWNDATE_LIMIT;
}

bool rtraim_solve_subset(const problem *p, uint64_t removed, subset *s)
{
    s->clocks = p->work->subset_clocks;
    return solve_by_downdates(p, removed & ~p->excluded, s) || solve_directly(p, removed | p->excluded, s);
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
        for (int q = 0; q < LANES; q++) work->design[i][q] = q < AXES ? -s->los_enu[q] : 0;
        if (s->clock >= p->clock_count) p->clock_count = s->clock + 1;
        if (s->b_nom_m > 0 || s->b_cont_m > 0) p->has_bias = true;
    }
    p->base.clocks = work->base_clocks;
    if (!solve_directly(p, excluded, &p->base)) return RTRAIM_NO_SOLUTION;
    for (int i = 0; i < count; i++)
        estimator_column(p, &p->base, i, weight_without(p, excluded, i), work->least_squares[i]);
    return RTRAIM_OK;
}

static double chi_square(const problem *p)
{
    rtraim_workspace *work = p->work;
    double step[AXES] = {0}, sum = 0;
    for (int i = 0; i < p->count; i++)
        for (int q = 0; q < AXES; q++) step[q] += work->least_squares[i][q] * p->satellites[i].residual_m;
    for (int c = 0; c < p->clock_count; c++) work->subset_clocks[c].mean[0] = 0;
    for (int i = 0; i < p->count; i++) {
        const rtraim_satellite *s = &p->satellites[i];
        work->rows[i][0] = s->residual_m + s->los_enu[0] * step[0] + s->los_enu[1] * step[1] + s->los_enu[2] * step[2];
        work->subset_clocks[s->clock].mean[0] += weight_without(p, p->excluded, i) * work->rows[i][0];
    }
    for (int i = 0; i < p->count; i++) {
        if (p->excluded >> i & 1) continue;
        const int c = p->satellites[i].clock;
        const double misfit_m = work->rows[i][0] - work->subset_clocks[c].mean[0] / p->base.clocks[c].weight;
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
