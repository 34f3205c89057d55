/* A quick proof that an option's figures are all below given floors, for searches for the worst case.
 *
 * It needs only the largest subset variance on each axis. Least squares gives a separation the
 * variance σ_k² − σ_0² under the integrity model; the optimised estimator, which lies between least
 * squares and one of the subsets, at most doubles its sigma. Cauchy-Schwarz bounds the biases by
 * the sigmas. Eq. (11), the loosest of the horizontal equations, then stands for all that charge thresholds. */
#include "rtraim_internal.h"

#define ROUNDING_M 0.002

/* Upper bounds over an option's modes, for the plane or the vertical. */
typedef struct {
    double fault_free_sigma_m, sigma_m, separation_sigma_m, threshold_m;
} extremes;

/* At least Q⁻¹(probability), since Q(z) < φ(z)/3 from z = 3 on. */
static double sigmas_for(double probability)
{
    return sqrt(larger(9, -2 * log(7.5 * probability)));
}

/* The fault-free term gets half the budget, and the faults get the other half. */
static double most_level_m(const problem *p, int side, const extremes *most, double priors)
{
    const double quarter = (side == PLANE ? p->axis_budget[EAST] - 2 * p->lost_risk : level_budget(p, VERTICAL)) / 4;
    if (!(quarter > 0)) return INFINITY;
    return larger((sigmas_for(quarter) + p->nominal_biases) * most->fault_free_sigma_m,
                  (sigmas_for(quarter / priors) + p->nominal_biases) * most->sigma_m + most->threshold_m);
}

/* No radius is above b + A of eq. (19), and Ψ is at most exp(−z²/2). */
static double most_disc_level_m(const problem *p, int side, const extremes *most, double likeliest)
{
    const double per_unlikely = p->term_count / (UNLIKELY_SHARE * level_budget(p, side));
    if (!(level_budget(p, side) > 0)) return INFINITY;
    const double bias = p->nominal_biases / COS_15;
    const double separation = sqrt(2 * log(p->term_count / rtraim_allowed_chance(p, side)) * p->accuracy_ratio) +
                              p->continuity_biases / COS_15;
    return larger((sqrt(2 * log(per_unlikely)) + bias) * most->fault_free_sigma_m,
                  (sqrt(2 * log(larger(1, likeliest * per_unlikely))) + bias) * most->sigma_m +
                      separation * most->separation_sigma_m);
}

bool rtraim_is_below(problem *p, const rtraim_levels *floors)
{
    const rtraim_settings *settings = p->settings;
    const bool shifted = settings->estimator == RTRAIM_OPTIMISED && !uses_discs(p);
    if (settings->estimator == RTRAIM_WHEN_NEEDED && !uses_discs(p) &&
        (floors->hpl_m > settings->hal_m || rtraim_vertical_cost(settings, floors->vpl_m, floors->emt_m) > 1))
        return false;

    const double *own_m2 = p->terms[0].var_m2;
    double most_m2[AXES] = {0}, priors = 0, likeliest = 0, separation_m[AXES], threshold_m[AXES];
    for (int k = 0; k < p->term_count; k++) {
        for (int q = 0; q < AXES; q++) most_m2[q] = larger(most_m2[q], p->terms[k].var_m2[q]);
        priors += k ? p->terms[k].prior : 0;
        likeliest = larger(likeliest, k ? p->terms[k].prior : 0);
    }
    rtraim_set_threshold_factors(p, p->term_count - 1);
    for (int q = 0; q < AXES; q++) {
        separation_m[q] = (shifted ? 2 : 1) * sqrt(most_m2[q] - own_m2[q]);
        threshold_m[q] =
            (p->k_fa[q] * sqrt(p->accuracy_ratio) + p->continuity_biases) * separation_m[q] + THRESHOLD_FLOOR_M;
    }
    const double *reference_m2 = shifted ? most_m2 : own_m2;
    if (threshold_m[UP] > floors->emt_m || sqrt(p->accuracy_ratio * reference_m2[UP]) > floors->sigma_acc_m)
        return false;

    const extremes most[2] = {
        {sqrt(reference_m2[EAST] + reference_m2[NORTH]), sqrt(most_m2[EAST] + most_m2[NORTH]),
         length(separation_m[EAST], separation_m[NORTH]), length(threshold_m[EAST], threshold_m[NORTH])},
        {sqrt(reference_m2[UP]), sqrt(most_m2[UP]), separation_m[UP], threshold_m[UP]},
    };
    for (int side = PLANE; side <= VERTICAL; side++) {
        const double level_m = uses_discs(p) ? most_disc_level_m(p, side, &most[side], likeliest)
                                             : most_level_m(p, side, &most[side], priors);
        if (!(level_m + ROUNDING_M <= (side == PLANE ? floors->hpl_m : floors->vpl_m))) return false;
    }
    return true;
}
