/* The optimised estimator: per axis, move the solution toward that of the weakest subset; eq. (16). */
#include "rtraim_internal.h"

#define ACCURACY_MARGIN_M 1e-5
enum { GRID_STEPS = 8, REFINEMENTS = 6 };

/* Leaves one axis of δ, the way to a term's subset, in the workspace. Returns the largest λ up to 1 that the
 * accuracy limit allows. */
double rtraim_shift_toward(problem *p, int term, int axis)
{
    rtraim_scratch *work = p->work;
    const double *start = work->least_squares.axis[axis], *end = start, *ratio = work->accuracy_ratio;
    const double sigma_max_m = p->settings->sigma_acc_max_enu_m[axis] - ACCURACY_MARGIN_M;
    double *delta = work->shift.axis[axis];
    subset s;
    if (term > 0 && rtraim_solve_subset(p, p->terms[term].removed, &s)) end = rtraim_subset_gains(p, &s)->axis[axis];
    for (int i = 0; i < p->slots; i++) delta[i] = end[i] - start[i];
    const double alpha = weighted_dot(delta, delta, ratio, p->slots);
    const double beta = weighted_dot(start, delta, ratio, p->slots);
    const double chi = weighted_dot(start, start, ratio, p->slots) - sigma_max_m * sigma_max_m;
    if (!(chi < 0)) return 0;
    return alpha > 0 ? smaller(1, (sqrt(beta * beta - alpha * chi) - beta) / alpha) : 1;
}

/* Leaves λ·δ in the workspace, toward the weakest subset of each axis. */
void rtraim_find_shift(problem *p)
{
    for (int q = 0; q < AXES; q++) {
        const double lambda = rtraim_shift_toward(p, p->weakest[q], q);
        for (int i = 0; i < p->slots; i++) p->work->shift.axis[q][i] *= lambda;
    }
}

/* Least squares, and these fractions of the shift. */
void rtraim_set_estimator(const problem *p, const double fractions[AXES])
{
    rtraim_scratch *work = p->work;
    for (int q = 0; q < AXES; q++) {
        memcpy(work->estimator.axis[q], work->least_squares.axis[q], (size_t)p->slots * sizeof(double));
        if (fractions[q] != 0) add_scaled(work->estimator.axis[q], fractions[q], work->shift.axis[q], p->slots);
    }
}

void rtraim_apply_shift(problem *p, const double fractions[AXES])
{
    rtraim_set_estimator(p, fractions);
    rtraim_build_terms(p);
}

/* Above 1 where a vertical limit is missed. */
double rtraim_vertical_cost(const rtraim_settings *settings, double vpl_m, double emt_m)
{
    return isinf(vpl_m) ? vpl_m : larger(vpl_m / settings->val_m, emt_m / settings->emt_limit_m);
}

/* The fraction with the lowest cost on each axis: a grid, then halved steps on either side of the
 * best. The axes do not interact, so one pass over the subsets serves all three. */
void rtraim_search_shift(problem *p, bool horizontal, bool vertical, double best[AXES])
{
    double lowest[AXES] = {INFINITY, INFINITY, INFINITY}, centre[AXES] = {0}, step = 1.0 / GRID_STEPS;
    best[EAST] = best[NORTH] = best[UP] = 0;
    for (int trial = 0; trial <= GRID_STEPS + 2 * REFINEMENTS; trial++) {
        const bool on_grid = trial <= GRID_STEPS, below = (trial - GRID_STEPS) % 2 == 1;
        double fractions[AXES];
        if (!on_grid && below) {
            step /= 2;
            memcpy(centre, best, sizeof centre);
        }
        for (int q = 0; q < AXES; q++)
            fractions[q] = on_grid ? trial * step : larger(0, smaller(1, centre[q] + (below ? -step : step)));
        rtraim_apply_shift(p, fractions);
        for (int q = 0; q < AXES; q++) {
            if (!(q == UP ? vertical : horizontal)) continue;
            double cost = rtraim_axis_level(p, q, 0);
            if (q == UP) cost = rtraim_vertical_cost(p->settings, cost, p->result.levels.emt_m);
            if (cost >= lowest[q]) continue;
            lowest[q] = cost;
            best[q] = fractions[q];
        }
    }
}

static void keep_if_lower(problem *p, double east, double north, double best[AXES], double *lowest_m)
{
    const double fractions[AXES] = {larger(0, smaller(1, east)), larger(0, smaller(1, north)), best[UP]};
    rtraim_apply_shift(p, fractions);
    const double level_m = rtraim_horizontal_level(p, 0);
    if (level_m >= *lowest_m) return;
    *lowest_m = level_m;
    memcpy(best, fractions, sizeof fractions);
}

/* The lowest level on each axis need not give the lowest HPL, so end with a compass search on the HPL
 * itself. Least squares and the full shift are among its starts, so it is never worse than either. */
void rtraim_polish_shift(problem *p, double best[AXES])
{
    double lowest_m = INFINITY, step = 1.0 / GRID_STEPS;
    keep_if_lower(p, best[EAST], best[NORTH], best, &lowest_m);
    keep_if_lower(p, 0, 0, best, &lowest_m);
    keep_if_lower(p, 1, 1, best, &lowest_m);
    for (int halvings = 0; halvings < REFINEMENTS; halvings++, step /= 2) {
        keep_if_lower(p, best[EAST] - step, best[NORTH], best, &lowest_m);
        keep_if_lower(p, best[EAST] + step, best[NORTH], best, &lowest_m);
        keep_if_lower(p, best[EAST], best[NORTH] - step, best, &lowest_m);
        keep_if_lower(p, best[EAST], best[NORTH] + step, best, &lowest_m);
    }
}
