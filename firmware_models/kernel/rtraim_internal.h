/* What the kernel's files share. Not part of its interface. Equation numbers refer to docs/algorithm.md. */
#ifndef RTRAIM_INTERNAL_H
#define RTRAIM_INTERNAL_H

#include <math.h>

#include "rtraim_kernel.h"

#define THRESHOLD_FLOOR_M 1e-4 /* a mode that cannot move the solution must not trip on rounding */

/* Vectors have a fourth, zero, lane so that compilers use vector instructions. In a term, the
 * directions after UP are the four axes of the polygon that are neither east nor north. */
enum { EAST, NORTH, UP, AXES = 3, LANES = 4, DIRECTIONS = 7 };

/* A subset's estimator is S − gain_a·R_a − gain_b·R_b; or, if a < 0, it is in the workspace. */
typedef struct {
    double var_m2[LANES], gain_a[LANES], gain_b[LANES];
    int a, b;
} subset;

/* One option while it is being evaluated. */
typedef struct {
    const rtraim_satellite *satellites;
    int count, clock_count;
    bool has_bias;
    uint64_t excluded;
    double var_m2[LANES], condition; /* of least squares; the condition is that of eq. (4) */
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
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}
static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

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

/* rtraim_fit.c. A direct solution gives the columns of S and its condition, which is INFINITY if the
 * subset is unobservable. */
rtraim_status rtraim_start(problem *p, const rtraim_satellite *satellites, int count, uint64_t excluded,
                           rtraim_workspace *work);
double rtraim_solve_directly(const problem *p, uint64_t removed, rtraim_clock *clocks, double (*columns)[LANES],
                             double var_m2[LANES]);
void rtraim_describe(const problem *p, double (*estimator)[LANES], rtraim_solution *solution);

/* rtraim_subsets.c. Solving is false for an unobservable subset; writing puts its columns in the workspace. */
void rtraim_prepare_downdates(const problem *p);
bool rtraim_solve_subset(const problem *p, uint64_t removed, subset *s);
void rtraim_write_subset(const problem *p, const subset *s);
/* The largest variance on each axis, and the likely mode that has the largest, or -1. True if all are observable. */
bool rtraim_survey_subsets(const problem *p, double most_var_m2[AXES], int weakest[AXES]);

/* The satellite's row of G, less the mean of its clock's. */
static inline void centred_design(const rtraim_satellite *s, const rtraim_clock *clocks, double design[LANES])
{
    for (int q = 0; q < LANES; q++) design[q] = q < AXES ? clocks[s->clock].mean[q] - s->los_enu[q] : 0;
}

static inline double weight_without(const problem *p, uint64_t removed, int i)
{
    return removed >> i & 1 ? 0 : p->work->weight[i];
}

/* rtraim_terms.c: builds the terms for the estimator in the workspace. */
void rtraim_build_terms(problem *p);
void rtraim_threshold_factors(const rtraim_settings *settings, int tested_modes, double k_fa[AXES]);

/* rtraim_screen.c: false says nothing. */
bool rtraim_is_below(const problem *p, const double most_var_m2[AXES], const rtraim_levels *floors);

/* rtraim_levels.c: a level below `floor_m` comes back as `floor_m`. */
double rtraim_axis_level(problem *p, int axis, double floor_m);
double rtraim_horizontal_level(problem *p, double floor_m);

/* rtraim_estimator.c */
void rtraim_find_shift(const problem *p, const int weakest[AXES]);
void rtraim_apply_shift(problem *p, const double fractions[AXES]);
void rtraim_search_shift(problem *p, bool horizontal, bool vertical, double fractions[AXES]);
void rtraim_polish_shift(problem *p, double fractions[AXES]);
double rtraim_vertical_cost(const rtraim_settings *settings, double vpl_m, double emt_m);

#endif
