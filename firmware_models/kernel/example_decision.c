/* Three epochs of two constellations, with a fault on one satellite in the second.
 *
 *     cc -std=c99 -O2 example_decision.c rtraim_*.c -lm && ./a.out
 */
#include <math.h>
#include <stdio.h>

#include "rtraim_decision.h"

enum { COUNT = 16, FAULTY = 3 };

static const rtraim_policy RNP = {
    .settings = {.phmi_vert = 1e-9,
                 .phmi_hor = 9.9e-8,
                 .pfa_vert = 1e-9,
                 .pfa_hor = 5e-7,
                 .n_es_int = 450,
                 .n_es_cont = 450,
                 .p_emt = 1e-5,
                 .hal_m = 185,
                 .val_m = INFINITY,
                 .emt_limit_m = INFINITY,
                 .hpl_method = RTRAIM_HPL_DISC,
                 .estimator = RTRAIM_LEAST_SQUARES,
                 .max_solver_iterations = RTRAIM_MAX_SOLVER_ITERATIONS},
    .p_thres = 9e-8,
    .t_exp_h = 1,
    .hold_s = 60,
    .exclusion = RTRAIM_EXCLUDE_ALL,
    .max_fault_modes = RTRAIM_MAX_LISTED,
    .max_exclusion_trials = 40,
};

int main(void)
{
    static rtraim_decision_workspace work;
    static rtraim_memory memory, next;
    static rtraim_decision decision;
    static rtraim_row rows[COUNT];
    static rtraim_prior priors[COUNT];
    const rtraim_sky sky = {
        .rows = rows, .row_count = COUNT, .state_count = 2, .priors = priors, .satellite_count = COUNT};

    for (int i = 0; i < COUNT; i++) {
        const bool galileo = i >= COUNT / 2;
        rows[i] = (rtraim_row){.var_int_m2 = 9, .var_acc_m2 = 4, .satellite = i};
        rows[i].states[galileo] = 1; /* a receiver clock for each constellation */
        rtraim_aim_row(&rows[i], 137.5 * i, 10 + 29 * i % 75, NULL);
        priors[i] = (rtraim_prior){galileo ? 'E' : 'G', (uint8_t)i, 1e-5, 1, galileo ? 1e-4 : 1e-8, 1, 2.4};
    }
    for (int time_s = 0; time_s < 3; time_s++) {
        rows[FAULTY].residual_m = time_s == 1 ? 100 : 0;
        rtraim_decide(&sky, &RNP, time_s, &memory, &work, &decision, &next); /* a failure is not consistent */
        memory = next;
        const double hpl_m = decision.chosen.result.levels.hpl_m;
        printf("%s: HPL %.2f m, excluded 0x%x\n", decision.consistent && hpl_m <= RNP.settings.hal_m ? "safe" : "alert",
               hpl_m, (unsigned)decision.chosen.excluded);
    }
    return 0;
}
