/* Drives the kernel with seeded random input, for the sanitizers and for instruction counts.
 *
 *     stress ROUNDS                              every size and setting, degenerate skies and bad values
 *     stress ROUNDS SATELLITES MODES SIZE HPL ESTIMATOR      sound skies; each mode removes SIZE satellites
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "rtraim_kernel.h"

static uint64_t state = 1;

static double uniform(void)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (double)(state >> 11) / 9007199254740992.0;
}

static int below(int limit)
{
    return (int)(uniform() * limit);
}

static void fill_sky(rtraim_satellite *satellites, int count, bool hostile)
{
    const int clocks = hostile ? 1 + below(4) : 2;
    const double spread = hostile && below(3) == 0 ? pow(10, -8 * uniform()) : 1; /* toward one cone: singular */
    const double bias_m = hostile && below(2) ? 0 : 0.75;
    for (int i = 0; i < count; i++) {
        const double azimuth = 6.283 * uniform(), elevation = 0.8 + 1.4 * spread * (uniform() - 0.5);
        const double var_m2 = pow(10, (hostile ? 6 : 1.5) * uniform());
        satellites[i] =
            (rtraim_satellite){{cos(elevation) * sin(azimuth), cos(elevation) * cos(azimuth), sin(elevation)},
                               var_m2,
                               var_m2 / 2,
                               bias_m,
                               0,
                               uniform(),
                               below(clocks)};
    }
    if (!hostile || count == 0 || below(10) != 0) return;
    const double bad[] = {NAN, INFINITY, -1, 0, 1e300, 1e12, 1e-12};
    rtraim_satellite *s = &satellites[below(count)];
    double *fields[] = {&s->los_enu[0], &s->var_int_m2, &s->var_acc_m2, &s->b_nom_m, &s->b_cont_m, &s->residual_m};
    *fields[below(6)] = bad[below(7)];
    if (below(4) == 0) s->clock = below(200) - 100;
}

static uint64_t random_mask(int bits, int size)
{
    uint64_t mask = 0;
    for (int k = 0; k < size; k++) mask |= UINT64_C(1) << below(bits);
    return mask;
}

static bool has_nan(const rtraim_levels *l)
{
    return isnan(l->hpl_m) || isnan(l->vpl_m) || isnan(l->emt_m) || isnan(l->sigma_acc_m);
}

int main(int argc, char **argv)
{
    if (argc != 2 && argc != 7) return 2;
    const bool hostile = argc == 2;
    int finite = 0;
    for (int round = atoi(argv[1]); round > 0; round--) {
        const int count = hostile ? below(RTRAIM_MAX_SATELLITES + 1) : atoi(argv[2]);
        const int mode_count = hostile ? below(60) : atoi(argv[3]), bits = hostile && below(5) == 0 ? 64 : count;
        /* On the heap and of the exact size, so that the address sanitizer sees any overrun. */
        rtraim_satellite *satellites = malloc((size_t)count * sizeof *satellites);
        rtraim_mode *modes = malloc((size_t)mode_count * sizeof *modes);
        rtraim_workspace *work = malloc(sizeof *work);
        work->terms = malloc((size_t)(mode_count + 1) * sizeof *work->terms);
        work->term_capacity = mode_count + 1;
        fill_sky(satellites, count, hostile);
        for (int k = 0; k < mode_count; k++) {
            const double prior = pow(10, -4 - 6 * uniform());
            modes[k] = (rtraim_mode){random_mask(bits, hostile ? below(8) : atoi(argv[4])), prior, 2 * prior};
        }
        const rtraim_settings settings = {
            1e-9,
            9.9e-8,
            1e-9,
            5e-7,
            450,
            450,
            1e-5,
            {60, 60, 10},
            1,
            1,
            1,
            (rtraim_hpl_method)(hostile ? below(6) : atoi(argv[5])),
            (rtraim_estimator)(hostile ? below(3) : atoi(argv[6])),
            below(2),
            hostile ? 1 + below(RTRAIM_MAX_SOLVER_ITERATIONS) : RTRAIM_MAX_SOLVER_ITERATIONS,
        };
        const rtraim_option options[] = {{0, modes, mode_count}, {random_mask(bits, 1), modes, mode_count}};
        rtraim_result result;
        rtraim_levels worst = {100 * uniform(), 100 * uniform(), 1e6, 1e6};
        rtraim_evaluate(satellites, count, &options[hostile && below(2)], 1e-8, 0.1, &settings, work, &result);
        if (hostile) {
            rtraim_worst_levels(satellites, count, options, 2, 1e-8, &settings, work, &worst);
            rtraim_fit(satellites, count, options[1].excluded, work, &result.solution);
        }
        finite += isfinite(result.levels.hpl_m) != 0;
        free(work->terms);
        free(work);
        free(modes);
        free(satellites);
        if (has_nan(&result.levels) || has_nan(&worst) || isnan(result.test_ratio)) return 1;
    }
    printf("%d finite levels; workspace %zu bytes, term %zu bytes\n", finite, sizeof(rtraim_workspace),
           sizeof(rtraim_term));
    return 0;
}
