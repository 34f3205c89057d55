/* What the kernel's files share. Not part of its interface. Equation numbers refer to docs/algorithm.md. */
#ifndef RTRAIM_INTERNAL_H
#define RTRAIM_INTERNAL_H

#include <math.h>

#include "rtraim_kernel.h"

/* Vectors have a fourth, zero, lane so that compilers use vector instructions. In a term, the
 * directions after UP are the four axes of the polygon that are neither east nor north. */
enum { EAST, NORTH, UP, AXES = 3, LANES = 4, DIRECTIONS = 7 };

/* The normal equations of one subset, with the clocks eliminated. */
typedef struct {
    double normal[AXES][LANES], covariance[AXES][LANES];
    double weight;
    int redundancy; /* satellites, less clocks, less 3 */
    rtraim_clock *clocks;
} subset;

/* One option while it is being evaluated. */
typedef struct {
    const rtraim_satellite *satellites;
    int count, clock_count;
    bool has_bias;
    uint64_t excluded;
    subset base;
    rtraim_workspace *work;

    const rtraim_option *option;
    const rtraim_settings *settings;
    int term_count;
    double emt_m, test_ratio;
    double unobservable_exposure, unobservable_cap; /* Σ p̄ and Σ p·κ */
    double axis_budget[AXES], lost_risk;
    bool solver_capped;
} problem;

/* fmax and fmin are library calls on many targets. */
static inline double larger(double a, double b) { return a > b ? a : b; }
static inline double smaller(double a, double b) { return a < b ? a : b; }

/* rtraim_gaussian.c */
double rtraim_tail(double z);
double rtraim_tail_inverse(double probability);
enum { TAIL_STEPS = 27 };
extern const double rtraim_tail_bounds[TAIL_STEPS];

/* An upper bound on Q̄(z) that costs one look-up. */
static inline double tail_bound(double z)
{
    return z >= 0 ? rtraim_tail_bounds[(int)smaller(2 * z, TAIL_STEPS - 1)] : 1;
}

/* rtraim_subsets.c */
rtraim_status rtraim_start(problem *p, const rtraim_satellite *satellites, int count, uint64_t excluded,
                           rtraim_workspace *work);
bool rtraim_solve_subset(const problem *p, uint64_t removed, subset *s);
void rtraim_describe(const problem *p, double (*estimator)[LANES], rtraim_solution *solution);

/* Column i of S for a subset, in which the satellite has this weight; eq. (3). */
static inline void estimator_column(const problem *p, const subset *s, int i, double weight, double *restrict column)
{
    const double *design = p->work->design[i], *mean = s->clocks[p->satellites[i].clock].mean;
    const double east = (design[EAST] - mean[EAST]) * weight, north = (design[NORTH] - mean[NORTH]) * weight;
    const double up = (design[UP] - mean[UP]) * weight;
    for (int q = 0; q < LANES; q++)
        column[q] = s->covariance[EAST][q] * east + s->covariance[NORTH][q] * north + s->covariance[UP][q] * up;
}

static inline double weight_without(const problem *p, uint64_t removed, int i)
{
    return removed >> i & 1 ? 0 : p->work->weight[i];
}

/* rtraim_terms.c: builds the terms for the estimator in the workspace. `weakest` gets, for each axis,
 * the mode with the largest sigma, or -1. */
void rtraim_build_terms(problem *p, int weakest[AXES]);

/* rtraim_levels.c: a level below `floor_m` comes back as `floor_m`. */
double rtraim_axis_level(problem *p, int axis, double floor_m);
double rtraim_horizontal_level(problem *p, double floor_m);

/* rtraim_estimator.c */
void rtraim_find_shift(const problem *p, const int weakest[AXES]);
void rtraim_apply_shift(problem *p, const double fractions[AXES]);
void rtraim_search_shift(problem *p, bool horizontal, bool vertical, double fractions[AXES]);
double rtraim_vertical_cost(const rtraim_settings *settings, double vpl_m, double emt_m);

#endif
