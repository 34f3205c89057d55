/* What the options of one epoch have in common: the list of modes, the unmonitored risk and the shares. */
#include "rtraim_epoch.h"

#if RTRAIM_MAX_SATELLITES > 64 || RTRAIM_MAX_CONSTELLATIONS > 64
#error "at most 64 satellites and 64 constellations"
#elif RTRAIM_MAX_LISTED > RTRAIM_MAX_MODES || RTRAIM_MAX_ROWS > 1024
#error "at most 4096 listed modes and 1024 rows"
#endif

static bool is_valid(const rtraim_sky *sky, const rtraim_policy *policy)
{
    if (sky->satellite_count < 1 || sky->satellite_count > RTRAIM_MAX_SATELLITES || sky->group_count < 0 ||
        sky->group_count > RTRAIM_MAX_GROUPS)
        return false;
    if (sky->modes && !(rtraim_modes_are_valid(sky->modes, sky->mode_count, RTRAIM_MAX_LISTED) && sky->p_unlisted >= 0))
        return false;
    uint64_t numbers[RTRAIM_NUMBERS / 64] = {0};
    for (const rtraim_prior *s = sky->priors; s < sky->priors + sky->satellite_count; s++) {
        if (!(s->p_sat >= 0 && s->p_sat <= 1 && s->p_const >= 0 && s->p_const <= 1 && s->mfd_sat_h >= 1e-9 &&
              s->mfd_const_h >= 1e-9 && s->sigma_ura_m >= 0) ||
            numbers[s->number / 64] & bit(s->number % 64))
            return false;
        numbers[s->number / 64] |= bit(s->number % 64);
    }
    return rtraim_settings_are_valid(&policy->settings) && policy->settings.hal_m > 0 && policy->p_thres >= 0 &&
           policy->t_exp_h >= 0 && policy->t_exp_h <= 1e9 && policy->hold_s >= 0 && policy->max_fault_modes >= 0 &&
           policy->max_exclusion_trials >= 0;
}

static bool find_constellations(epoch *e)
{
    for (int i = 0; i < e->sky->satellite_count; i++) {
        const rtraim_prior *prior = &e->sky->priors[i];
        int index = 0;
        while (index < e->constellation_count && e->constellations[index].name != prior->constellation)
            index++;
        if (index == RTRAIM_MAX_CONSTELLATIONS) return false;
        constellation *c = &e->constellations[index];
        if (index == e->constellation_count) {
            e->constellation_count++;
            *c = (constellation){.name = prior->constellation, .mfd_const_h = prior->mfd_const_h};
        }
        c->p_const = larger(c->p_const, prior->p_const);
        c->mfd_const_h = smaller(c->mfd_const_h, prior->mfd_const_h);
        e->p.work->families[index] = c->satellites |= bit(i);
        e->everything |= bit(i);
    }
    e->p.family_count = e->constellation_count;
    return true;
}

static void add_option(epoch *e, uint64_t excluded, double prior_exposure)
{
    e->work->options[e->option_count++] = (rtraim_choice){excluded, prior_exposure, {0, 0}};
}

static void list_options(epoch *e)
{
    const rtraim_sky *sky = e->sky;
    add_option(e, 0, 1);
    if (e->policy->exclusion == RTRAIM_EXCLUDE_NONE) return;
    for (int i = 0; i < sky->satellite_count; i++) add_option(e, bit(i), satellite_exposure(e, &sky->priors[i]));
    if (e->policy->exclusion == RTRAIM_EXCLUDE_SATELLITES) return;
    for (const constellation *c = e->constellations; c < e->constellations + e->constellation_count; c++)
        if (c->p_const > RARE_CONSTELLATION) add_option(e, c->satellites, constellation_exposure(e, c));
    for (int g = 0; g < sky->group_count; g++) {
        const uint64_t group = sky->groups[g] & e->everything;
        bool is_new = group != e->everything;
        for (int j = 0; j < e->option_count; j++) is_new &= e->work->options[j].excluded != group;
        if (is_new) add_option(e, group, 0);
    }
}

rtraim_status rtraim_open_epoch(epoch *e, const rtraim_sky *sky, const rtraim_policy *policy,
                                const rtraim_history *past, double time_s, rtraim_decision_workspace *work)
{
    if (!is_valid(sky, policy) || !isfinite(time_s)) return RTRAIM_BAD_INPUT;
    *e = (epoch){.sky = sky, .policy = policy, .work = work};
    const rtraim_status status = rtraim_load_sky(&e->p, &work->scratch, sky);
    if (status != RTRAIM_OK) return status;
    e->p.settings = &policy->settings;
    e->p.terms = work->terms;
    if (!find_constellations(e)) return RTRAIM_BAD_INPUT;
    list_options(e);
    if (sky->modes) {
        e->modes = sky->modes;
        e->mode_count = sky->mode_count;
        e->p_unlisted = sky->p_unlisted;
        return RTRAIM_OK;
    }
    if (!rtraim_open_ledger(e, past, time_s)) return RTRAIM_BAD_INPUT;
    rtraim_list_full_sky(e);
    e->p_unlisted = rtraim_ledger_charge(e);
    return RTRAIM_OK;
}

/* The modes that all in view cannot observe go unmonitored. */
static double unmonitored_risk(epoch *e)
{
    const problem *p = &e->p;
    if (e->sky->modes) return e->p_unlisted + p->unobservable_exposure;
    for (int listed = 0, k = 1; listed < e->mode_count; listed++) {
        if (k < p->term_count && p->terms[k].listed_at == listed) k++;
        else rtraim_enter_fault(e, e->work->candidates[listed].fault);
    }
    return rtraim_ledger_charge(e);
}

bool rtraim_observe_option(epoch *e, int option, const rtraim_levels *floors)
{
    if (!rtraim_open_option(&e->p, e->work->options[option].excluded)) return false;
    rtraim_load_modes(&e->p, e->modes, e->mode_count, option > 0);
    rtraim_observe_modes(&e->p, floors);
    if (!e->accounted) {
        e->p_not_monitored = unmonitored_risk(e);
        e->all_in_view_chi_square = e->p.chi_square;
        rtraim_set_shares(e);
        e->accounted = true;
    }
    rtraim_set_budgets(&e->p, e->p_not_monitored, e->work->options[option].shares);
    return true;
}

bool rtraim_solve_option(epoch *e, int option, const rtraim_levels *floors)
{
    if (!rtraim_observe_option(e, option, floors)) return false;
    rtraim_solve_levels(&e->p, floors);
    return true;
}

void rtraim_report_fit(const problem *p, rtraim_evaluation *evaluation)
{
    rtraim_scratch *work = p->work;
    double *residual = work->difference.axis[0];
    *evaluation = (rtraim_evaluation){.result = p->result, .excluded = p->excluded, .freedom = p->freedom};
    for (int j = 0; j < p->state_count; j++) evaluation->states[j] = work->all_in_view[j] + work->correction[j];
    memcpy(residual, work->residual, (size_t)p->slots * sizeof *residual);
    rtraim_subtract_correction(p, work->correction, residual);
    for (int i = 0; i < p->row_count; i++) evaluation->residuals_m[i] = residual[i] * work->sigma_m[i];
}

void rtraim_report_option(const epoch *e, int option, rtraim_evaluation *evaluation)
{
    const problem *p = &e->p;
    rtraim_report_fit(p, evaluation);
    memcpy(evaluation->shares, e->work->options[option].shares, sizeof evaluation->shares);
    if (!isinf(p->result.levels.hpl_m))
        evaluation->limited_by =
            p->terms[uses_discs(p) ? rtraim_farthest_disc(p) : rtraim_limiting_term(p)].removed & ~p->excluded;
    if (!uses_discs(p)) return;
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_term *t = &p->terms[k];
        e->work->discs[k] = (rtraim_disc){{t->separation_m[EAST], t->separation_m[NORTH], t->separation_m[UP]},
                                          t->as.disc[PLANE].radius_m,
                                          t->as.disc[VERTICAL].radius_m};
    }
    evaluation->discs = e->work->discs;
    evaluation->disc_count = p->term_count;
}
