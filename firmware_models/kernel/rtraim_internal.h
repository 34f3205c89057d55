/* What the files that evaluate one exclusion option share. Not part of the interface.
 * Equation numbers refer to docs/algorithm.md. */
#ifndef RTRAIM_INTERNAL_H
#define RTRAIM_INTERNAL_H

#include <string.h>

#include "rtraim_decision.h"
#include "rtraim_vectors.h"

#define STEPS_PER_M 1000.0     /* levels are whole millimetres, so that two solvers give the same answer */
#define THRESHOLD_FLOOR_M 1e-4 /* a mode that cannot move the solution must not trip on rounding */
#define DISC_TESTS_SHARE 0.1   /* of P_FA. The rest is for a disc level that passes the limit by chance */
#define UNLIKELY_SHARE 0.02    /* of the budget: no disc need be larger than what spends this */
#define COS_15 0.96592582628906829
#define NO_LEVELS ((rtraim_levels){INFINITY, INFINITY, INFINITY, INFINITY})
#define NO_RESULT ((rtraim_result){.levels = NO_LEVELS, .test_ratio = INFINITY, .p_not_monitored = 1})

enum { EAST, NORTH, UP, AXES, DIRECTIONS = 7, OBLIQUES = DIRECTIONS - AXES };
enum { PLANE, VERTICAL };

/* A sky, and the exclusion option of it that is being evaluated. */
typedef struct {
    rtraim_scratch *work;
    int row_count, slots; /* `slots` and `stride` are the padded counts */
    int state_count, unknowns, stride;
    int family_count;      /* of sets of satellites that fail together */
    uint64_t with_row[2];  /* the satellites that have a first row, and a second */
    double accuracy_ratio; /* the largest of any row */
    double nominal_biases, continuity_biases; /* the lengths of the whitened vectors */
    int pooled;

    const rtraim_settings *settings;
    rtraim_term *terms; /* term 0 is fault-free */
    int term_count, base_count;
    uint64_t excluded;
    int freedom;
    double chi_square;
    double unobservable_exposure, unobservable_cap; /* Σ p̄ and Σ p·κ */
    int weakest[AXES];                              /* the likely term with the largest variance, or 0 */
    bool stop_at_failure;                           /* no more is wanted of an option that fails a test */
    int tested_modes;
    double k_fa[AXES];
    double axis_budget[AXES], lost_risk;
    rtraim_result result;
} problem;

static inline bool uses_discs(const problem *p)
{
    return p->settings->hpl_method == RTRAIM_HPL_DISC;
}

static inline double whole_steps(double level_m)
{
    return ceil(level_m * STEPS_PER_M - 1e-6) / STEPS_PER_M;
}

/* rtraim_gaussian.c */
double rtraim_tail(double z);
double rtraim_tail_inverse(double probability);
double rtraim_spread_tail(const rtraim_spread *spread, double beyond_bias_m);
enum { TAIL_STEPS = 27 };
extern const double rtraim_tail_bounds[TAIL_STEPS];

/* An upper bound on Q̄(z) that costs one look-up. */
static inline double tail_bound(double z)
{
    return z >= 0 ? rtraim_tail_bounds[(int)smaller(2 * z, TAIL_STEPS - 1)] : 1;
}

/* rtraim_rows.c: begin, put each row, end. The solution without `excluded` becomes the origin of all others. */
bool rtraim_begin_rows(problem *p, rtraim_scratch *work, int row_count, int state_count);
bool rtraim_put_row(problem *p, int index, const rtraim_row *row);
rtraim_status rtraim_end_rows(problem *p, uint64_t excluded);
rtraim_status rtraim_load_sky(problem *p, rtraim_scratch *work, const rtraim_sky *sky);

/* rtraim_fit.c. Solving needs no residuals; fitting then adds them. */
bool rtraim_solve_directly(const problem *p, uint64_t removed, rtraim_solved *solved);
void rtraim_fit_solved(const problem *p, rtraim_solved *solved);
void rtraim_subtract_correction(const problem *p, const double *correction, double *residual);

static inline double position_covariance(const problem *p, const rtraim_solved *solved, int one, int other)
{
    return solved->covariance[(p->state_count + one) * p->stride + p->state_count + other];
}

/* rtraim_subsets.c. A subset's estimator is that of `from`, less gain·R for each of up to four rows. */
enum { MAX_DOWNDATES = 4, CHI_SQUARE = AXES };
typedef struct {
    rtraim_solved *from;
    int count, dropped_states, row[MAX_DOWNDATES];
    const double *to_residual[MAX_DOWNDATES];
    double gain[MAX_DOWNDATES][LANES];
    double var_m2[LANES], cov_east_north_m2; /* lane CHI_SQUARE is what the rows had added to the χ² */
} subset;

typedef struct {
    double step_enu_m[AXES], chi_square;
    int freedom;
} subset_fit;

bool rtraim_set_base(problem *p, uint64_t removed);
bool rtraim_solve_subset(problem *p, uint64_t removed, subset *s);
bool rtraim_fit_subset(problem *p, uint64_t removed, subset_fit *fit);
/* Valid until the next subset is solved. */
const rtraim_gains *rtraim_subset_gains(const problem *p, const subset *s);

/* rtraim_modes.c: the terms' masks and priors, and the order in which they are solved. */
void rtraim_load_modes(problem *p, const rtraim_mode *modes, int count, bool merge);
void rtraim_drop_unobservable(problem *p);

/* rtraim_terms.c. Both passes drop the unobservable modes. A survey finds only variances. */
void rtraim_survey_terms(problem *p);
void rtraim_build_terms(problem *p); /* for the estimator in the workspace */
void rtraim_set_threshold_factors(problem *p, int tested_modes);
rtraim_spread rtraim_plane_spread(const problem *p, const subset *s);

/* rtraim_roots.c. `guess_m` gives a level near the root, or a `sure` one that no budget needs more than. */
typedef struct equation {
    double (*risk)(const problem *p, const struct equation *e, double level_m);
    double (*guess_m)(const problem *p, const struct equation *e, bool sure);
    int axis, iterations;
    double budget;
} equation;

/* Here and below, a level under `floor_m` comes back as `floor_m`. */
double rtraim_least_level(problem *p, const equation *e, double floor_m);

/* rtraim_levels.c */
double rtraim_axis_level(problem *p, int axis, double floor_m);
double rtraim_horizontal_level(problem *p, double floor_m);
int rtraim_limiting_term(const problem *p);

static inline double level_budget(const problem *p, int side)
{
    return (side == PLANE ? 2 * p->axis_budget[EAST] : p->axis_budget[UP]) - p->lost_risk;
}

/* rtraim_discs.c */
void rtraim_size_discs(problem *p, int side);
void rtraim_measure_disc_levels(problem *p);
int rtraim_largest_disc(const problem *p, int side);
int rtraim_farthest_disc(const problem *p);
double rtraim_disc_reach(problem *p);

/* rtraim_continuity.c */
double rtraim_allowed_chance(const problem *p, int side);
double rtraim_predicted_level(problem *p, int side, double floor_m);
double rtraim_chance_above(const problem *p, int side, double level_m);
double rtraim_chance_above_after_move(const problem *p, double level_m, double reach);

/* rtraim_screen.c, after a survey: false says nothing. */
bool rtraim_is_below(problem *p, const rtraim_levels *floors);

/* rtraim_estimator.c */
double rtraim_shift_toward(problem *p, int term, int axis);
void rtraim_find_shift(problem *p);
void rtraim_set_estimator(const problem *p, const double fractions[AXES]);
void rtraim_apply_shift(problem *p, const double fractions[AXES]);
void rtraim_search_shift(problem *p, bool horizontal, bool vertical, double fractions[AXES]);
void rtraim_polish_shift(problem *p, double fractions[AXES]);
double rtraim_vertical_cost(const rtraim_settings *settings, double vpl_m, double emt_m);

/* rtraim_option.c: the steps of an evaluation, in their order. `floors` is NULL for a measured epoch, and
 * else makes it a prediction. */
bool rtraim_settings_are_valid(const rtraim_settings *settings);
bool rtraim_modes_are_valid(const rtraim_mode *modes, int count, int capacity);
bool rtraim_open_option(problem *p, uint64_t excluded);
void rtraim_observe_modes(problem *p, const rtraim_levels *floors);
void rtraim_set_budgets(problem *p, double p_not_monitored, const double shares[2]);
void rtraim_solve_levels(problem *p, const rtraim_levels *floors);
void rtraim_describe_solution(problem *p);
void rtraim_raise_levels(rtraim_levels *worst, const rtraim_levels *found);

#endif
