/* The kernel's entry points. */
#include <string.h>

#include "rtraim_internal.h"

static const rtraim_levels NO_LEVELS = {INFINITY, INFINITY, INFINITY, INFINITY};

static bool is_risk(double probability)
{
    return probability > 0 && probability <= 0.1;
}

static bool is_valid(const rtraim_option *option, double p_not_monitored, double share, const rtraim_settings *s,
                     const rtraim_workspace *work)
{
    if (option->mode_count < 0 || option->mode_count > RTRAIM_MAX_MODES || option->mode_count >= work->term_capacity)
        return false;
    for (int k = 0; k < option->mode_count; k++)
        if (!(option->modes[k].prior >= 0 && option->modes[k].prior_exposure >= 0)) return false;
    return is_risk(s->phmi_vert) && is_risk(s->phmi_hor) && is_risk(s->pfa_vert) && is_risk(s->pfa_hor) &&
           s->n_es_int >= 1 && s->n_es_cont >= 1 && s->n_es_cont <= 1e9 && p_not_monitored >= 0 && share > 0 &&
           share <= 1 && s->max_solver_iterations >= 1 && s->max_solver_iterations <= RTRAIM_MAX_SOLVER_ITERATIONS;
}

static void solve_levels(problem *p, const rtraim_levels *floors, rtraim_levels *levels)
{
    double var_up_m2 = 0;
    for (int i = 0; i < p->count; i++)
        var_up_m2 += p->work->estimator[i][UP] * p->work->estimator[i][UP] * p->satellites[i].var_acc_m2;
    levels->hpl_m = rtraim_horizontal_level(p, floors->hpl_m);
    levels->vpl_m = rtraim_axis_level(p, UP, floors->vpl_m);
    levels->emt_m = p->emt_m;
    levels->sigma_acc_m = sqrt(var_up_m2);
}

/* Least squares where it meets the limits, else the best shift. Only geometry decides, never a test. */
static void solve_when_needed(problem *p, const int weakest[AXES], const rtraim_levels *floors, rtraim_levels *levels)
{
    const rtraim_settings *s = p->settings;
    const rtraim_levels below_limits = {smaller(floors->hpl_m, s->hal_m), smaller(floors->vpl_m, s->val_m), 0, 0};
    solve_levels(p, &below_limits, levels);
    const double cost = rtraim_vertical_cost(s, levels->vpl_m, levels->emt_m);
    const bool horizontal = levels->hpl_m > s->hal_m && !isinf(levels->hpl_m), vertical = cost > 1 && !isinf(cost);
    if (!horizontal && !vertical) return;

    double fractions[AXES];
    rtraim_find_shift(p, weakest);
    rtraim_search_shift(p, horizontal, vertical, fractions);
    if (horizontal) rtraim_polish_shift(p, fractions);
    rtraim_apply_shift(p, fractions);
    solve_levels(p, &below_limits, levels);
}

/* Eq. (8). */
static void set_budgets(problem *p, double p_not_monitored, double share)
{
    const rtraim_settings *s = p->settings;
    const double scale = share * (1 - p_not_monitored / (s->phmi_vert + s->phmi_hor)) / s->n_es_int;
    p->axis_budget[EAST] = p->axis_budget[NORTH] = scale * s->phmi_hor / 2;
    p->axis_budget[UP] = scale * s->phmi_vert;
}

/* Takes a started problem to its levels, and updates `p_not_monitored`. */
static void solve_option(problem *p, const rtraim_option *option, double *p_not_monitored, double share,
                         const rtraim_settings *s, const rtraim_levels *floors, rtraim_levels *levels)
{
    static const double WHOLE_SHIFT[AXES] = {1, 1, 1};
    int weakest[AXES] = {-1, -1, -1};
    p->option = option;
    p->settings = s;
    rtraim_prepare_downdates(p);
    set_budgets(p, *p_not_monitored, share);
    if (floors->hpl_m > 0 || s->estimator != RTRAIM_LEAST_SQUARES) {
        double most_var_m2[AXES];
        if (rtraim_survey_subsets(p, most_var_m2, weakest) && floors->hpl_m > 0 &&
            rtraim_is_below(p, most_var_m2, floors)) {
            *levels = *floors;
            return;
        }
    }
    memcpy(p->work->estimator, p->work->least_squares, (size_t)p->count * sizeof p->work->estimator[0]);
    if (s->estimator == RTRAIM_OPTIMISED) {
        rtraim_find_shift(p, weakest);
        rtraim_apply_shift(p, WHOLE_SHIFT);
    } else {
        rtraim_build_terms(p);
    }
    if (option->excluded == 0) *p_not_monitored += p->unobservable_exposure;
    else p->lost_risk = p->unobservable_cap;
    set_budgets(p, *p_not_monitored, share);

    if (s->estimator == RTRAIM_WHEN_NEEDED) solve_when_needed(p, weakest, floors, levels);
    else solve_levels(p, floors, levels);
}

rtraim_status rtraim_fit(const rtraim_satellite *satellites, int count, uint64_t excluded, rtraim_workspace *work,
                         rtraim_solution *solution)
{
    problem p;
    const rtraim_status status = rtraim_start(&p, satellites, count, excluded, work);
    if (status == RTRAIM_OK) rtraim_describe(&p, work->least_squares, solution);
    return status;
}

rtraim_status rtraim_evaluate(const rtraim_satellite *satellites, int count, const rtraim_option *option,
                              double p_not_monitored, double share, const rtraim_settings *settings,
                              rtraim_workspace *work, rtraim_result *result)
{
    const rtraim_levels no_floors = {0, 0, 0, 0};
    problem p;
    *result = (rtraim_result){.levels = NO_LEVELS, .test_ratio = INFINITY, .p_not_monitored = 1};
    if (!is_valid(option, p_not_monitored, share, settings, work)) return RTRAIM_BAD_INPUT;
    const rtraim_status status = rtraim_start(&p, satellites, count, option->excluded, work);
    if (status != RTRAIM_OK) return status;

    solve_option(&p, option, &p_not_monitored, share, settings, &no_floors, &result->levels);
    rtraim_describe(&p, work->estimator, &result->solution);
    result->test_ratio = p.test_ratio;
    result->p_not_monitored = p_not_monitored;
    result->mode_count = p.term_count - 1;
    result->solver_capped = p.solver_capped;
    return RTRAIM_OK;
}

rtraim_status rtraim_worst_levels(const rtraim_satellite *satellites, int count, const rtraim_option *options,
                                  int option_count, double p_not_monitored, const rtraim_settings *settings,
                                  rtraim_workspace *work, rtraim_levels *levels)
{
    rtraim_levels worst = *levels, found;
    *levels = NO_LEVELS;
    if (option_count < 1 || options[0].excluded != 0) return RTRAIM_BAD_INPUT;
    const double share = 1.0 / option_count;
    for (int j = 0; j < option_count; j++) {
        problem p;
        if (!is_valid(&options[j], p_not_monitored, share, settings, work)) return RTRAIM_BAD_INPUT;
        const rtraim_status status = rtraim_start(&p, satellites, count, options[j].excluded, work);
        if (status != RTRAIM_OK) return status;
        solve_option(&p, &options[j], &p_not_monitored, share, settings, &worst, &found);
        worst = (rtraim_levels){larger(worst.hpl_m, found.hpl_m), larger(worst.vpl_m, found.vpl_m),
                                larger(worst.emt_m, found.emt_m), larger(worst.sigma_acc_m, found.sigma_acc_m)};
    }
    *levels = worst;
    return RTRAIM_OK;
}
