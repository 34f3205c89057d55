/* The entry points of rtraim_decision.h. */
#include "rtraim_epoch.h"

#define NO_EVALUATION ((rtraim_evaluation){.result = NO_RESULT})
#define NEGLIGIBLE_CHANCE 1e-9 /* of what is allowed: below this, no better bound is sought */

static uint64_t held_satellites(const rtraim_sky *sky, const rtraim_memory *memory, double time_s)
{
    uint64_t held = 0;
    for (int i = 0; i < sky->satellite_count && time_s < memory->held_until_s; i++)
        if (memory->held[sky->priors[i].number / 64] & bit(sky->priors[i].number % 64)) held |= bit(i);
    return held;
}

static void hold(const rtraim_sky *sky, uint64_t excluded, double until_s, rtraim_memory *memory)
{
    memory->held_until_s = until_s;
    memset(memory->held, 0, sizeof memory->held);
    for (int i = 0; i < sky->satellite_count; i++)
        if (excluded & bit(i)) memory->held[sky->priors[i].number / 64] |= bit(sky->priors[i].number % 64);
}

rtraim_status rtraim_decide(const rtraim_sky *sky, const rtraim_policy *policy, double time_s,
                            const rtraim_memory *before, rtraim_decision_workspace *work, rtraim_decision *decision,
                            rtraim_memory *after)
{
    const bool continues = before->started && before->time_s <= time_s;
    epoch e;
    *decision = (rtraim_decision){.chosen = NO_EVALUATION, .test_ratio = INFINITY, .p_unlisted = 1};
    *after = *before;
    const rtraim_status status = rtraim_open_epoch(&e, sky, policy, continues ? &before->history : NULL, time_s, work);
    if (status != RTRAIM_OK) return status;

    if (!continues) memset(after, 0, sizeof *after);
    after->started = true;
    after->time_s = time_s;
    if (rtraim_choose(&e, held_satellites(sky, after, time_s), decision))
        hold(sky, decision->chosen.excluded, time_s + policy->hold_s, after);
    const double least_m = rtraim_least_hpl_m(&decision->chosen);
    const bool promises = decision->consistent && least_m <= policy->settings.hal_m && !isinf(least_m);
    if (promises && !sky->modes) after->history = work->history;
    decision->p_unlisted = e.p_unlisted;
    decision->modes_shed = e.modes_shed;
    return RTRAIM_OK;
}

void rtraim_levels_at(const rtraim_evaluation *evaluation, const double offset_enu_m[3], double *hpl_m, double *vpl_m)
{
    const rtraim_disc own = {{0, 0, 0}, evaluation->result.levels.hpl_m, evaluation->result.levels.vpl_m};
    const rtraim_disc *discs = evaluation->discs ? evaluation->discs : &own;
    const double *at_m = offset_enu_m;
    double horizontal_m = isfinite(at_m[EAST] + at_m[NORTH] + at_m[UP]) ? 0 : INFINITY, vertical_m = horizontal_m;
    for (int k = 0; k < (evaluation->discs ? evaluation->disc_count : 1); k++) {
        const double *centre_m = discs[k].centre_enu_m;
        const double distance_m = length(centre_m[EAST] - at_m[EAST], centre_m[NORTH] - at_m[NORTH]);
        horizontal_m = larger(distance_m + discs[k].radius_h_m, horizontal_m);
        vertical_m = larger(fabs(centre_m[UP] - at_m[UP]) + discs[k].radius_v_m, vertical_m);
    }
    *hpl_m = whole_steps(horizontal_m);
    *vpl_m = whole_steps(vertical_m);
}

rtraim_status rtraim_fit_rows(const rtraim_sky *sky, uint64_t excluded, rtraim_decision_workspace *work,
                              rtraim_evaluation *evaluation)
{
    problem p;
    *evaluation = NO_EVALUATION;
    const rtraim_status status = rtraim_load_sky(&p, &work->scratch, sky);
    if (status != RTRAIM_OK) return status;
    if (!rtraim_open_option(&p, excluded)) return RTRAIM_NO_SOLUTION;
    rtraim_describe_solution(&p);
    rtraim_report_fit(&p, evaluation);
    return RTRAIM_OK;
}

rtraim_status rtraim_evaluate_option(const rtraim_sky *sky, const rtraim_policy *policy, int option,
                                     rtraim_decision_workspace *work, rtraim_evaluation *evaluation)
{
    epoch e;
    *evaluation = NO_EVALUATION;
    const rtraim_status status = rtraim_open_epoch(&e, sky, policy, NULL, 0, work);
    if (status != RTRAIM_OK) return status;
    if (option < 0 || option >= e.option_count) return RTRAIM_BAD_INPUT;
    if (option > 0) rtraim_observe_option(&e, 0, NULL);
    if (!rtraim_solve_option(&e, option, NULL)) return RTRAIM_NO_SOLUTION;
    rtraim_report_option(&e, option, evaluation);
    return RTRAIM_OK;
}

/* Eq. (28): with discs, a sky may meet the HAL although least squares is not predicted to. */
static bool keeps_within_hal(epoch *e)
{
    problem *p = &e->p;
    const bool each = e->policy->continuity == RTRAIM_CONTINUITY_EACH;
    const double allowed = rtraim_allowed_chance(p, PLANE), hal_m = p->settings->hal_m;
    double weighted = 0;
    for (int j = 0; j < e->option_count; j++) {
        if (!rtraim_observe_option(e, j, NULL)) return false;
        rtraim_size_discs(p, PLANE);
        double chance = rtraim_chance_above(p, PLANE, hal_m);
        if (chance > (each ? 1 : NEGLIGIBLE_CHANCE) * allowed)
            chance = rtraim_chance_above_after_move(p, hal_m, rtraim_disc_reach(p));
        weighted += e->work->options[j].prior_exposure * smaller(chance, 1 / p->settings->n_es_cont);
        if ((each ? chance : weighted) > allowed) return false;
    }
    return true;
}

rtraim_status rtraim_predict(const rtraim_sky *sky, const rtraim_policy *policy, rtraim_decision_workspace *work,
                             rtraim_levels *levels)
{
    const double least_hpl_m = larger(levels->hpl_m, policy->settings.hal_m);
    rtraim_levels worst = *levels;
    epoch e;
    *levels = NO_LEVELS;
    const rtraim_status status = rtraim_open_epoch(&e, sky, policy, NULL, 0, work);
    if (status != RTRAIM_OK) return status;
    for (int j = 0; j < e.option_count; j++) {
        if (!rtraim_solve_option(&e, j, &worst)) return RTRAIM_NO_SOLUTION;
        rtraim_raise_levels(&worst, &e.p.result.levels);
    }
    if (uses_discs(&e.p) && worst.hpl_m > least_hpl_m && !isinf(worst.hpl_m) && keeps_within_hal(&e))
        worst.hpl_m = least_hpl_m;
    *levels = worst;
    return RTRAIM_OK;
}
