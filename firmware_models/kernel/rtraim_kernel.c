/* The entry points of rtraim_kernel.h: one range a satellite, and the caller's own modes and options. */
#include "rtraim_internal.h"

/* Each clock is a state and a family. A satellite that has a clock to itself tells nothing, and needs no state. */
static rtraim_status load_satellites(problem *p, const rtraim_satellite *satellites, int count, uint64_t excluded,
                                     rtraim_scratch *work)
{
    uint64_t used = 0, shared = 0;
    if (count < 0 || count > RTRAIM_MAX_SATELLITES) return RTRAIM_BAD_INPUT;
    for (int i = 0; i < count; i++) {
        if (satellites[i].clock < 0 || satellites[i].clock >= RTRAIM_MAX_SATELLITES) return RTRAIM_BAD_INPUT;
        shared |= used & bit(satellites[i].clock);
        used |= bit(satellites[i].clock);
    }
    if (!rtraim_begin_rows(p, work, count, count_bits(shared))) return RTRAIM_BAD_INPUT;
    p->family_count = p->state_count;
    memset(work->families, 0, sizeof work->families);
    for (int i = 0; i < count; i++) {
        const rtraim_satellite *s = &satellites[i];
        const int state = count_bits(shared & (bit(s->clock) - 1));
        const double counts = (shared & bit(s->clock)) != 0; /* a factor, so that a NaN is still refused */
        rtraim_row row = {{0}, s->var_int_m2, s->var_acc_m2, s->b_nom_m, s->b_cont_m, counts * s->residual_m, i, {0}};
        for (int q = 0; q < AXES; q++) row.los_enu[q] = counts * s->los_enu[q];
        if (counts > 0) {
            row.states[state] = 1;
            work->families[state] |= bit(i);
        }
        if (!rtraim_put_row(p, i, &row)) return RTRAIM_BAD_INPUT;
    }
    return rtraim_end_rows(p, excluded);
}

static bool is_valid(const rtraim_option *option, double p_not_monitored, double share, const rtraim_settings *settings,
                     const rtraim_workspace *work)
{
    return work->term_capacity > 0 &&
           rtraim_modes_are_valid(option->modes, option->mode_count, work->term_capacity - 1) &&
           rtraim_settings_are_valid(settings) && settings->hpl_method != RTRAIM_HPL_DISC && p_not_monitored >= 0 &&
           share > 0 && share <= 1;
}

static bool solve_option(problem *p, const rtraim_option *option, double p_not_monitored, double share,
                         const rtraim_levels *floors)
{
    if (!rtraim_open_option(p, option->excluded)) return false;
    rtraim_load_modes(p, option->modes, option->mode_count, false);
    rtraim_observe_modes(p, floors);
    if (option->excluded == 0) p_not_monitored += p->unobservable_exposure;
    rtraim_set_budgets(p, p_not_monitored, (const double[2]){share, share});
    rtraim_solve_levels(p, floors);
    return true;
}

rtraim_status rtraim_fit(const rtraim_satellite *satellites, int count, uint64_t excluded, rtraim_workspace *work,
                         rtraim_solution *solution)
{
    problem p;
    const rtraim_status status = load_satellites(&p, satellites, count, excluded, &work->scratch);
    if (status != RTRAIM_OK) return status;
    rtraim_open_option(&p, excluded);
    rtraim_describe_solution(&p);
    *solution = p.result.solution;
    return RTRAIM_OK;
}

rtraim_status rtraim_evaluate(const rtraim_satellite *satellites, int count, const rtraim_option *option,
                              double p_not_monitored, double share, const rtraim_settings *settings,
                              rtraim_workspace *work, rtraim_result *result)
{
    problem p;
    *result = NO_RESULT;
    if (!is_valid(option, p_not_monitored, share, settings, work)) return RTRAIM_BAD_INPUT;
    const rtraim_status status = load_satellites(&p, satellites, count, option->excluded, &work->scratch);
    if (status != RTRAIM_OK) return status;
    p.settings = settings;
    p.terms = work->terms;
    solve_option(&p, option, p_not_monitored, share, NULL);
    *result = p.result;
    return RTRAIM_OK;
}

rtraim_status rtraim_worst_levels(const rtraim_satellite *satellites, int count, const rtraim_option *options,
                                  int option_count, double p_not_monitored, const rtraim_settings *settings,
                                  rtraim_workspace *work, rtraim_levels *levels)
{
    rtraim_levels worst = *levels;
    problem p;
    *levels = NO_LEVELS;
    if (option_count < 1 || options[0].excluded != 0) return RTRAIM_BAD_INPUT;
    const double share = 1.0 / option_count;
    for (int j = 0; j < option_count; j++)
        if (!is_valid(&options[j], p_not_monitored, share, settings, work)) return RTRAIM_BAD_INPUT;
    const rtraim_status status = load_satellites(&p, satellites, count, 0, &work->scratch);
    if (status != RTRAIM_OK) return status;
    p.settings = settings;
    p.terms = work->terms;
    for (int j = 0; j < option_count; j++) {
        if (!solve_option(&p, &options[j], p_not_monitored, share, &worst)) return RTRAIM_NO_SOLUTION;
        p_not_monitored = p.result.p_not_monitored;
        rtraim_raise_levels(&worst, &p.result.levels);
    }
    *levels = worst;
    return RTRAIM_OK;
}
