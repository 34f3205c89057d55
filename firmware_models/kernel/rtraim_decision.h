/* The whole integrity decision of an epoch in one call: from rows and priors to the fault modes, the
 * tests, the exclusion with its rivals and its hold, and the levels.
 *
 * The rules of rtraim_kernel.h hold here too: C99, no heap, no writable globals, no recursion, and no
 * -ffast-math. example_decision.c is a whole program; docs/kernel.md has the bounds on work and memory.
 *
 * With t = max_exclusion_trials, rtraim_decide evaluates at most t + 2 options, each within the bound of
 * rtraim_evaluate. It checks at most 5 of them for rivals (t + 1 with a caller's list and without DISC),
 * each with n·(n − 1)/2 + c·(c + 5) + 3 fits, for n satellites of c constellations. The list of modes takes
 * n + 1 fits, ranking the options 2 for each, and the shares of DISC c for each.
 */
#ifndef RTRAIM_DECISION_H
#define RTRAIM_DECISION_H

#include "rtraim_kernel.h"

#ifdef __cplusplus
extern "C" {
#endif

/* These too may be defined, the same for every file, to shrink the workspace. */
#ifndef RTRAIM_MAX_LISTED
#define RTRAIM_MAX_LISTED 1024 /* fault modes, up to RTRAIM_MAX_MODES; a full sky has 100 to 300 */
#endif
#ifndef RTRAIM_MAX_CONSTELLATIONS
#define RTRAIM_MAX_CONSTELLATIONS 16 /* over the life of a memory; up to 64 */
#endif
#define RTRAIM_MAX_GROUPS 8
#define RTRAIM_MAX_UNMONITORED 256
#define RTRAIM_PRIOR_ROW (-1)

/* A measurement, or prior knowledge of the states. Rows are independent, and a satellite has at most two. */
typedef struct {
    double los_enu[3]; /* toward the satellite; zero in a row with no position in it */
    double var_int_m2, var_acc_m2, b_nom_m, b_cont_m, residual_m; /* as in rtraim_satellite */
    int satellite;                    /* its index among the priors, or RTRAIM_PRIOR_ROW, which no fault removes */
    double states[RTRAIM_MAX_STATES]; /* the derivatives by the other unknowns, such as clocks */
} rtraim_row;

typedef struct {
    uint8_t constellation; /* such as its letter */
    uint8_t number;        /* the same in every epoch, and shared with no satellite of any constellation */
    double p_sat, mfd_sat_h, p_const, mfd_const_h; /* probabilities of a fault, and mean fault durations */
    double sigma_ura_m;                            /* tells the list which subsets are weak; no level uses it */
} rtraim_prior;

/* It is fastest with each constellation's rows together. In every mask, bit i is priors[i]. */
typedef struct {
    const rtraim_row *rows;
    int row_count, state_count;
    const rtraim_prior *priors;
    int satellite_count;
    const uint64_t *groups; /* further sets that RTRAIM_EXCLUDE_ALL may exclude */
    int group_count;
    const rtraim_mode *modes; /* NULL for the kernel's full-sky list; else a list of your own, */
    int mode_count;
    double p_unlisted; /* and the probability, over the exposure time, of the faults that it leaves out */
} rtraim_sky;

typedef enum { RTRAIM_EXCLUDE_ALL, RTRAIM_EXCLUDE_SATELLITES, RTRAIM_EXCLUDE_NONE } rtraim_exclusion;
typedef enum { RTRAIM_CONTINUITY_EACH, RTRAIM_CONTINUITY_WEIGHTED } rtraim_continuity;

typedef struct {
    rtraim_settings settings; /* always set hal_m: an epoch above it promises nothing */
    double p_thres;           /* the risk that may be left unmonitored */
    double t_exp_h;           /* the exposure time */
    double hold_s;            /* how long an exclusion outlasts its cause */
    rtraim_exclusion exclusion;
    rtraim_continuity continuity; /* for rtraim_predict with DISC */
    int max_fault_modes;          /* of the full-sky list; RTRAIM_MAX_LISTED is used if that is less */
    int max_exclusion_trials;
} rtraim_policy;

/* If its mode is the true one, the user is this close to the centre. A radius of −INFINITY is no disc. */
typedef struct {
    double centre_enu_m[3]; /* from the solution */
    double radius_h_m, radius_v_m;
} rtraim_disc;

typedef struct {
    rtraim_result result;
    uint64_t excluded;
    uint64_t limited_by; /* the satellites of the fault that sets the HPL */
    int freedom;         /* of the χ² */
    double shares[2];    /* of the horizontal and the vertical budget */
    double states[RTRAIM_MAX_STATES];
    double residuals_m[RTRAIM_MAX_ROWS]; /* after least squares; of the excluded rows too */
    const rtraim_disc *discs;            /* with DISC; in the workspace, until its next use */
    int disc_count;
} rtraim_evaluation;

typedef struct {
    bool consistent;           /* if not, raise an alert: `chosen` is then all in view, and bounds nothing */
    rtraim_evaluation chosen;  /* safe if consistent, with levels within the limits */
    double test_ratio;         /* of the separation tests and the χ² test */
    double likeliest_enu_m[3]; /* the best guess at the step, even if no option is consistent */
    double p_unlisted;         /* at phmi_vert + phmi_hor or more, no geometry gives a level */
    bool modes_shed, trials_capped;
} rtraim_decision;

#include "rtraim_decision_scratch.h" /* rtraim_memory and rtraim_decision_workspace: no field concerns the caller */

/* Start with a memory of zeros. `after` must be another object than `before`; use it as the next call's
 * `before`, or drop it to solve the same epoch again from a better point. Time may have any origin; if it runs
 * backward, the past is forgotten. Unless the status is RTRAIM_OK, the decision is not consistent, its levels are
 * INFINITY, and `after` is a copy of `before`. */
rtraim_status rtraim_decide(const rtraim_sky *sky, const rtraim_policy *policy, double time_s,
                            const rtraim_memory *before, rtraim_decision_workspace *work, rtraim_decision *decision,
                            rtraim_memory *after);

/* The HPL and VPL of any other position, at this offset from the solution. INFINITY if the offset is not finite. */
void rtraim_levels_at(const rtraim_evaluation *evaluation, const double offset_enu_m[3], double *hpl_m, double *vpl_m);

/* Least squares alone. It reads only the rows and the counts of rows, states and satellites. */
rtraim_status rtraim_fit_rows(const rtraim_sky *sky, uint64_t excluded, rtraim_decision_workspace *work,
                              rtraim_evaluation *evaluation);

/* One exclusion option, as a first epoch would test it. The options are: nothing, each satellite, each
 * constellation with p_const above 1e-7, and each group that is not among those. */
rtraim_status rtraim_evaluate_option(const rtraim_sky *sky, const rtraim_policy *policy, int option,
                                     rtraim_decision_workspace *work, rtraim_evaluation *evaluation);

/* As rtraim_worst_levels, over those options. With DISC these are the predicted levels. */
rtraim_status rtraim_predict(const rtraim_sky *sky, const rtraim_policy *policy, rtraim_decision_workspace *work,
                             rtraim_levels *levels);

/* A range's local variance, at rising sines of the elevation. */
typedef struct {
    const double *sines, *variances_m2;
    int count;
} rtraim_elevation_table;

/* Points a row at a satellite, and adds the variance of `local`, which may be NULL, to both of the row's. */
void rtraim_aim_row(rtraim_row *row, double azimuth_deg, double elevation_deg, const rtraim_elevation_table *local);

#ifdef __cplusplus
}
#endif
#endif
