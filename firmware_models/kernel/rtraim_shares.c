/* How the budget is divided among the exclusion options. Only geometry enters. */
#include "rtraim_epoch.h"

#define BEYOND_SAVING 2.0 /* an option that needs more whole budgets than this gets no more than the others */
#define LEAST_NEED 1e-5
#define AMPLE 1e-6
#define SMALL_SHARE 0.01
#define LARGE_SHARE 0.75 /* for all in view, in a full sky where no exclusion is short of budget */

/* Leaves n_j of eq. (27) in each option's horizontal share. */
static void find_needs(epoch *e)
{
    const rtraim_settings *s = e->p.settings;
    const double whole_budget = s->phmi_hor * (1 - e->p_not_monitored / (s->phmi_vert + s->phmi_hor)) / s->n_es_int;
    rtraim_choice *options = e->work->options;
    for (int j = 0; j < e->option_count; j++) options[j].shares[PLANE] = 0;
    for (const constellation *c = e->constellations; c < e->constellations + e->constellation_count; c++) {
        if (!(c->p_const > RARE_CONSTELLATION && whole_budget > 0)) continue;
        rtraim_set_base(&e->p, c->satellites);
        for (int j = 0; j < e->option_count; j++) {
            double chance = 1;
            subset without;
            if (rtraim_solve_subset(&e->p, c->satellites | options[j].excluded, &without)) {
                const rtraim_spread error = rtraim_plane_spread(&e->p, &without);
                chance = rtraim_spread_tail(&error, s->hal_m - error.bias_m);
            }
            options[j].shares[PLANE] += c->p_const * chance / whole_budget;
        }
    }
}

void rtraim_set_shares(epoch *e)
{
    rtraim_choice *options = e->work->options;
    const int others = e->option_count - 1;
    if (!uses_discs(&e->p) || others == 0) {
        const bool favours_first = !e->sky->modes && others > 0; /* a full sky has many options, all rarely taken */
        for (int j = 0; j <= others; j++)
            options[j].shares[PLANE] = options[j].shares[VERTICAL] =
                !favours_first ? 1.0 / (others + 1) : (j == 0 ? 0.25 : 0.75 / others);
        return;
    }
    double claims = 0, largest = 0;
    find_needs(e);
    for (int j = 1; j <= others; j++) {
        double *claim = &options[j].shares[PLANE];
        if (*claim > BEYOND_SAVING) *claim = 0;
        largest = larger(largest, *claim);
        claims += *claim + LEAST_NEED;
    }
    double first = e->sky->modes ? 0.5 : LARGE_SHARE;
    if (largest > SMALL_SHARE) first = options[0].shares[PLANE] < AMPLE ? SMALL_SHARE : 0.5;
    options[0].shares[PLANE] = first;
    options[0].shares[VERTICAL] = 0.5;
    for (int j = 1; j <= others; j++) {
        options[j].shares[PLANE] = (1 - first) * (options[j].shares[PLANE] + LEAST_NEED) / claims;
        options[j].shares[VERTICAL] = 0.5 / others;
    }
}
