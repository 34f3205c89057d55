/* The Advanced RAIM arithmetic of rtraim: subset solutions, tests and protection levels, for one range
 * a satellite. rtraim_decision.h adds the fault modes, the exclusion and rows of any kind.
 *
 * C99 and <math.h>; no heap, no writable globals, no recursion. Calls with different workspaces may
 * run at the same time. Compile the rtraim_*.c files without -ffast-math: the guards rely on NaN
 * comparing false. example.c is a whole program; docs/algorithm.md has the equations.
 *
 * The caller supplies the list of fault modes. Any list is sound if p_not_monitored is the
 * probability, over the exposure time, of all the faults that it leaves out.
 *
 * With n satellites, m modes and i solver iterations, one call of rtraim_evaluate makes at most
 *   1 pass over the m subsets (2 with OPTIMISED, 52 with WHEN_NEEDED), each a fit of n ranges at worst, and
 *   4 root searches (152 with WHEN_NEEDED), each of (i + 2)·(m + 1) terms.
 */
#ifndef RTRAIM_KERNEL_H
#define RTRAIM_KERNEL_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Define smaller limits, the same for every file, to shrink the workspace. */
#ifndef RTRAIM_MAX_SATELLITES
#define RTRAIM_MAX_SATELLITES 64
#endif
#ifndef RTRAIM_MAX_ROWS
#define RTRAIM_MAX_ROWS (2 * RTRAIM_MAX_SATELLITES + 8)
#endif
#ifndef RTRAIM_MAX_STATES /* unknowns besides the position; a clock with one satellite does not count */
#define RTRAIM_MAX_STATES (RTRAIM_MAX_SATELLITES / 2)
#endif
#define RTRAIM_MAX_MODES 4096
#define RTRAIM_MAX_SOLVER_ITERATIONS 64

#include "rtraim_scratch.h"

typedef enum {
    RTRAIM_OK,
    RTRAIM_NO_SOLUTION, /* too few satellites, or a singular geometry */
    RTRAIM_BAD_INPUT    /* a count past its limit, a workspace too small, or a value out of range */
} rtraim_status;

typedef enum {
    RTRAIM_HPL_DIRECT,
    RTRAIM_HPL_BASELINE,
    RTRAIM_HPL_RACELIS,
    RTRAIM_HPL_DIRECT_SIMPLE,
    RTRAIM_HPL_DIRECT_MIN,
    RTRAIM_HPL_POLYGON,
    RTRAIM_HPL_DISC /* only for the functions of rtraim_decision.h */
} rtraim_hpl_method;

typedef enum { RTRAIM_LEAST_SQUARES, RTRAIM_OPTIMISED, RTRAIM_WHEN_NEEDED } rtraim_estimator;

typedef struct {
    double los_enu[3]; /* unit vector from the user to the satellite */
    double var_int_m2; /* range variance for integrity; its inverse is the weight */
    double var_acc_m2; /* range variance for accuracy and continuity */
    double b_nom_m;    /* bound on the nominal bias, for integrity */
    double b_cont_m;   /* and for continuity */
    double residual_m; /* measured less predicted range; the receiver clock may be left in */
    int clock;         /* which receiver clock the range depends on, from 0 */
} rtraim_satellite;

typedef struct {
    uint64_t removed;      /* bit i is satellite i */
    double prior;          /* at one instant */
    double prior_exposure; /* at any time of the exposure */
} rtraim_mode;

/* A set of satellites to leave out, and the fault modes that remain possible without them. */
typedef struct {
    uint64_t excluded;
    const rtraim_mode *modes; /* without the fault-free mode */
    int mode_count;
} rtraim_option;

typedef struct {
    double phmi_vert, phmi_hor; /* integrity budgets */
    double pfa_vert, pfa_hor;   /* false-alert budgets */
    double n_es_int, n_es_cont; /* independent samples in the exposure time */
    double p_emt;
    double sigma_acc_max_enu_m[3];    /* for OPTIMISED and WHEN_NEEDED */
    double hal_m, val_m, emt_limit_m; /* for WHEN_NEEDED; INFINITY where there is no limit */
    rtraim_hpl_method hpl_method;
    rtraim_estimator estimator;
    bool exposure_bound;
    int max_solver_iterations; /* 1 to RTRAIM_MAX_SOLVER_ITERATIONS */
} rtraim_settings;

typedef struct {
    double step_enu_m[3]; /* from the point at which the residuals were taken */
    double var_enu_m2[3]; /* under the accuracy model */
    double cov_east_north_m2;
    double chi_square; /* of the least-squares residuals */
} rtraim_solution;

/* INFINITY where none can be given. */
typedef struct {
    double hpl_m, vpl_m, emt_m, sigma_acc_m;
} rtraim_levels;

typedef struct {
    rtraim_solution solution;
    rtraim_levels levels; /* they bound `solution` only if test_ratio <= 1 */
    double test_ratio;    /* the largest separation over its threshold */
    double p_not_monitored;
    int mode_count;     /* the observable ones */
    bool solver_capped; /* a level is valid but not the least */
} rtraim_result;

/* Scratch memory. Only `terms` and `term_capacity` concern the caller; nothing is kept between calls. */
typedef struct {
    rtraim_term *terms;
    int term_capacity; /* at least the longest mode_count, plus 1 */
    rtraim_scratch scratch;
} rtraim_workspace;

/* Weighted least squares without the satellites in `excluded`. It needs no terms. */
rtraim_status rtraim_fit(const rtraim_satellite *satellites, int count, uint64_t excluded, rtraim_workspace *work,
                         rtraim_solution *solution);

/* The tests and levels of one option, which gets `share` of the integrity budget: 1 for detection
 * only, else 1 over the number of options, "exclude nothing" among them.
 *
 * With nothing excluded, pass the p_not_monitored of the mode list; unobservable modes are added to
 * it. For the other options, pass that all-in-view result. Unless the status is RTRAIM_OK, the
 * levels and the test ratio are INFINITY. */
rtraim_status rtraim_evaluate(const rtraim_satellite *satellites, int count, const rtraim_option *option,
                              double p_not_monitored, double share, const rtraim_settings *settings,
                              rtraim_workspace *work, rtraim_result *result);

/* For prediction: raises each of `levels` to the largest over the options, of which the first must
 * exclude nothing. Start from zeros, or from figures below which the exact value does not matter. */
rtraim_status rtraim_worst_levels(const rtraim_satellite *satellites, int count, const rtraim_option *options,
                                  int option_count, double p_not_monitored, const rtraim_settings *settings,
                                  rtraim_workspace *work, rtraim_levels *levels);

#ifdef __cplusplus
}
#endif
#endif
