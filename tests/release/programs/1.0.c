/* Detection-only levels for eight satellites of one constellation.
 *
 *     cc -std=c99 -O2 example.c rtraim_*.c -lm && ./a.out
 */
#include <math.h>
#include <stdio.h>

#include "rtraim_kernel.h"

enum { COUNT = 8 };

int main(void)
{
    static const double azimuth_deg[COUNT] = {10, 55, 100, 150, 195, 240, 285, 330};
    static const double elevation_deg[COUNT] = {15, 70, 25, 45, 12, 60, 30, 40};
    static rtraim_term terms[COUNT + 1];
    static rtraim_workspace work = {.terms = terms, .term_capacity = COUNT + 1};
    const rtraim_settings rnp = {
        .phmi_vert = 1e-9,
        .phmi_hor = 9.9e-8,
        .pfa_vert = 1e-9,
        .pfa_hor = 5e-7,
        .n_es_int = 450,
        .n_es_cont = 450,
        .p_emt = 1e-5,
        .hpl_method = RTRAIM_HPL_DIRECT,
        .estimator = RTRAIM_LEAST_SQUARES,
        .max_solver_iterations = RTRAIM_MAX_SOLVER_ITERATIONS,
    };

    rtraim_satellite satellites[COUNT];
    rtraim_mode modes[COUNT];
    for (int i = 0; i < COUNT; i++) {
        const double azimuth = azimuth_deg[i] * 0.0174532925199433, elevation = elevation_deg[i] * 0.0174532925199433;
        satellites[i] = (rtraim_satellite){
            .los_enu = {cos(elevation) * sin(azimuth), cos(elevation) * cos(azimuth), sin(elevation)},
            .var_int_m2 = 2.5 * 2.5,
            .var_acc_m2 = 2.5 * 2.5,
            .residual_m = 0,
            .clock = 0,
        };
        /* Each satellite fails once in 10^5 hours, for an hour; the exposure lasts an hour too. */
        modes[i] = (rtraim_mode){.removed = UINT64_C(1) << i, .prior = 1e-5, .prior_exposure = 2e-5};
    }
    /* Not monitored: the whole constellation (2e-8), and any two satellites at once (28 x 4e-10). */
    const double p_not_monitored = 3.12e-8;
    const rtraim_option all_in_view = {.excluded = 0, .modes = modes, .mode_count = COUNT};

    rtraim_result result;
    if (rtraim_evaluate(satellites, COUNT, &all_in_view, p_not_monitored, 1, &rnp, &work, &result) != RTRAIM_OK)
        return 1;
    printf("%s: HPL %.2f m, VPL %.2f m\n", result.test_ratio <= 1 ? "consistent" : "fault detected",
           result.levels.hpl_m, result.levels.vpl_m);
    return 0;
}
