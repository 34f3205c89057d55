/* A quick proof that an option's figures are all below given floors, for searches for the worst case.
 *
 * It needs only the largest subset variance on each axis. Least squares gives a separation the
 * variance σ_k² − σ_0² under the integrity model; the optimised estimator, which lies between least
 * squares and one of the subsets, at most doubles its sigma. Cauchy-Schwarz bounds the biases by
 * the sigmas. Eq. (11), the loosest of the horizontal equations, then stands for all of them. */
#include "rtraim_internal.h"

/* At least Q⁻¹(probability), since Q(z) < φ(z)/3 from z = 3 on. */
static double sigmas_for(double probability)
{
    return sqrt(larger(9, -2 * log(7.5 * probability)));
}

bool rtraim_is_below(const problem *p, const double most_var_m2[AXES], const rtraim_levels *floors)
{
    const rtraim_settings *settings = p->settings;
    if (!(p->axis_budget[UP] > 0)) return false;
    if (settings->estimator == RTRAIM_WHEN_NEEDED &&
        (floors->hpl_m > settings->hal_m || rtraim_vertical_cost(settings, floors->vpl_m, floors->emt_m) > 1))
        return false;

    double accuracy_ratio = 0, nominal_bias = 0, continuity_bias = 0, priors = 0;
    for (int i = 0; i < p->count; i++) {
        const rtraim_satellite *s = &p->satellites[i];
        accuracy_ratio = larger(accuracy_ratio, s->var_acc_m2 * p->work->weight[i]);
        nominal_bias += s->b_nom_m * s->b_nom_m * p->work->weight[i];
        continuity_bias += s->b_cont_m * s->b_cont_m * p->work->weight[i];
    }
    for (int k = 0; k < p->option->mode_count; k++) priors += p->option->modes[k].prior;

    const bool shifted = settings->estimator == RTRAIM_OPTIMISED;
    double k_fa[AXES], threshold_m[AXES], fault_free_m[AXES], faulted_m[AXES];
    rtraim_threshold_factors(settings, p->option->mode_count, k_fa);
    const double *reference_var_m2 = shifted ? most_var_m2 : p->var_m2;
    for (int q = 0; q < AXES; q++) {
        const double separation_m = (shifted ? 2 : 1) * sqrt(most_var_m2[q] - p->var_m2[q]);
        threshold_m[q] = (k_fa[q] * sqrt(accuracy_ratio) + sqrt(continuity_bias)) * separation_m + THRESHOLD_FLOOR_M;
    }
    for (int q = NORTH; q <= UP; q++) { /* NORTH stands for the plane; each kind of term gets half the budget */
        const double quarter = p->axis_budget[q] / 4, beyond_bias = sqrt(nominal_bias);
        const double plane = q == NORTH;
        const double sigma_m = sqrt(most_var_m2[q] + plane * most_var_m2[EAST]);
        const double reference_m = sqrt(reference_var_m2[q] + plane * reference_var_m2[EAST]);
        const double offset_m = sqrt(threshold_m[q] * threshold_m[q] + plane * threshold_m[EAST] * threshold_m[EAST]);
        fault_free_m[q] = (sigmas_for(quarter) + beyond_bias) * reference_m;
        faulted_m[q] = (sigmas_for(quarter / priors) + beyond_bias) * sigma_m + offset_m;
    }
    const double rounding_m = 0.002;
    return larger(fault_free_m[NORTH], faulted_m[NORTH]) + rounding_m <= floors->hpl_m &&
           larger(fault_free_m[UP], faulted_m[UP]) + rounding_m <= floors->vpl_m && threshold_m[UP] <= floors->emt_m &&
           sqrt(accuracy_ratio * reference_var_m2[UP]) <= floors->sigma_acc_m;
}
