/* One exclusion option from end to end: its subsets, tests, position and levels. */
#include "rtraim_internal.h"

static const double NO_SHIFT[AXES] = {0, 0, 0}, WHOLE_SHIFT[AXES] = {1, 1, 1};
static const rtraim_levels NO_FLOORS = {0, 0, 0, 0};

static bool is_risk(double probability)
{
    return probability > 0 && probability <= 0.1;
}

bool rtraim_settings_are_valid(const rtraim_settings *s)
{
    return is_risk(s->phmi_vert) && is_risk(s->phmi_hor) && is_risk(s->pfa_vert) && is_risk(s->pfa_hor) &&
           s->n_es_int >= 1 && s->n_es_cont >= 1 && s->n_es_cont <= 1e9 && s->max_solver_iterations >= 1 &&
           s->max_solver_iterations <= RTRAIM_MAX_SOLVER_ITERATIONS;
}

bool rtraim_modes_are_valid(const rtraim_mode *modes, int count, int capacity)
{
    if (count < 0 || count > RTRAIM_MAX_MODES || count > capacity) return false;
    for (int k = 0; k < count; k++)
        if (!(modes[k].prior >= 0 && modes[k].prior_exposure >= 0)) return false;
    return true;
}

/* Least squares, which needs no terms. False if there is no solution. */
bool rtraim_open_option(problem *p, uint64_t excluded)
{
    rtraim_scratch *work = p->work;
    const size_t size = (size_t)p->slots * sizeof(double);
    p->result = NO_RESULT;
    if (!rtraim_set_base(p, excluded)) return false;
    rtraim_fit_solved(p, &work->base);
    p->excluded = excluded;
    p->freedom = work->base.freedom;
    p->chi_square = work->base.chi_square;
    memcpy(work->misfit, work->base.residual, size);
    memcpy(work->correction, work->base.correction, (size_t)p->stride * sizeof(double));
    for (int q = 0; q < AXES; q++) memcpy(work->least_squares.axis[q], work->base.gains.axis[q], size);
    rtraim_set_estimator(p, NO_SHIFT);
    return true;
}

/* The screen and the shift need the variances before anything else. */
static bool starts_with_survey(const problem *p, const rtraim_levels *floors)
{
    return (floors && floors->hpl_m > 0) || (p->settings->estimator != RTRAIM_LEAST_SQUARES && !uses_discs(p));
}

void rtraim_observe_modes(problem *p, const rtraim_levels *floors)
{
    for (int q = 0; q < AXES; q++) p->terms[0].var_m2[q] = position_covariance(p, &p->work->base, q, q);
    if (starts_with_survey(p, floors)) rtraim_survey_terms(p);
    else rtraim_build_terms(p);
}

/* Eq. (8). All in view have no L: what they cannot observe is in P_nm. */
void rtraim_set_budgets(problem *p, double p_not_monitored, const double shares[2])
{
    const rtraim_settings *s = p->settings;
    const double scale = (1 - p_not_monitored / (s->phmi_vert + s->phmi_hor)) / s->n_es_int;
    p->axis_budget[EAST] = p->axis_budget[NORTH] = shares[PLANE] * scale * s->phmi_hor / 2;
    p->axis_budget[UP] = shares[VERTICAL] * scale * s->phmi_vert;
    p->lost_risk = p->excluded ? p->unobservable_cap : 0;
    p->result.p_not_monitored = p_not_monitored;
    p->result.mode_count = p->term_count - 1;
}

static void solve_equations(problem *p, const rtraim_levels *floors)
{
    p->result.levels.hpl_m = rtraim_horizontal_level(p, floors->hpl_m);
    p->result.levels.vpl_m = rtraim_axis_level(p, UP, floors->vpl_m);
}

/* Least squares where it meets the limits, else the best shift. Only geometry decides, never a test. */
static void solve_when_needed(problem *p, const rtraim_levels *floors)
{
    const rtraim_settings *s = p->settings;
    const rtraim_levels below_limits = {smaller(floors->hpl_m, s->hal_m), smaller(floors->vpl_m, s->val_m), 0, 0};
    const rtraim_levels *levels = &p->result.levels;
    solve_equations(p, &below_limits);
    const double cost = rtraim_vertical_cost(s, levels->vpl_m, levels->emt_m);
    const bool horizontal = levels->hpl_m > s->hal_m && !isinf(levels->hpl_m), vertical = cost > 1 && !isinf(cost);
    if (!horizontal && !vertical) return;

    double fractions[AXES];
    rtraim_find_shift(p);
    rtraim_search_shift(p, horizontal, vertical, fractions);
    if (horizontal) rtraim_polish_shift(p, fractions);
    rtraim_apply_shift(p, fractions);
    solve_equations(p, &below_limits);
}

static void solve_discs(problem *p, const rtraim_levels *floors)
{
    rtraim_size_discs(p, PLANE);
    rtraim_size_discs(p, VERTICAL);
    if (floors) {
        p->result.levels.hpl_m = rtraim_predicted_level(p, PLANE, floors->hpl_m);
        p->result.levels.vpl_m = rtraim_predicted_level(p, VERTICAL, floors->vpl_m);
    } else {
        rtraim_measure_disc_levels(p);
    }
}

void rtraim_solve_levels(problem *p, const rtraim_levels *floors)
{
    const rtraim_estimator estimator = uses_discs(p) ? RTRAIM_LEAST_SQUARES : p->settings->estimator;
    if (floors && floors->hpl_m > 0 && rtraim_is_below(p, floors)) {
        p->result.levels = *floors;
        return;
    }
    if (estimator == RTRAIM_OPTIMISED) {
        rtraim_find_shift(p);
        rtraim_apply_shift(p, WHOLE_SHIFT);
    } else if (starts_with_survey(p, floors)) {
        rtraim_build_terms(p);
    }
    if (p->stop_at_failure && p->result.test_ratio > 1) return;

    if (uses_discs(p)) solve_discs(p, floors);
    else if (estimator == RTRAIM_WHEN_NEEDED) solve_when_needed(p, floors ? floors : &NO_FLOORS);
    else solve_equations(p, floors ? floors : &NO_FLOORS);
    rtraim_describe_solution(p);
    p->result.levels.sigma_acc_m = sqrt(p->result.solution.var_enu_m2[UP]);
}

/* Of the estimator in the workspace. */
void rtraim_describe_solution(problem *p)
{
    const rtraim_scratch *work = p->work;
    const rtraim_gains *gains = &work->estimator;
    rtraim_solution *solution = &p->result.solution;
    for (int q = 0; q < AXES; q++) {
        solution->step_enu_m[q] = work->all_in_view[p->state_count + q] + work->correction[p->state_count + q] +
                                  dot(gains->axis[q], work->misfit, p->slots);
        solution->var_enu_m2[q] = weighted_dot(gains->axis[q], gains->axis[q], work->accuracy_ratio, p->slots);
    }
    solution->cov_east_north_m2 = weighted_dot(gains->axis[EAST], gains->axis[NORTH], work->accuracy_ratio, p->slots);
    solution->chi_square = p->chi_square;
}

void rtraim_raise_levels(rtraim_levels *worst, const rtraim_levels *found)
{
    *worst = (rtraim_levels){larger(worst->hpl_m, found->hpl_m), larger(worst->vpl_m, found->vpl_m),
                             larger(worst->emt_m, found->emt_m), larger(worst->sigma_acc_m, found->sigma_acc_m)};
}
