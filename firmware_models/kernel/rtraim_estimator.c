/* The optimised estimator: per axis, move the solution toward that of the weakest subset; eq. (16). */
#include <string.h>

#include "rtraim_internal.h"

#define ACCURACY_MARGIN_M 1e-5
enum { GRID_STEPS = 8, REFINEMENTS = 6 };

/* Leaves λ·δ in the workspace, with the largest λ up to 1 that the accuracy limits allow. */
void rtraim_find_shift(const problem *p, const int weakest[AXES])
{
    rtraim_workspace *work = p->work;
    memset(work->shift, 0, (size_t)p->count * sizeof work->shift[0]);
    for (int q = 0; q < AXES; q++) {
        if (weakest[q] < 0) continue;
        const uint64_t removed = p->option->modes[weakest[q]].removed;
        const double sigma_max_m = p->settings->sigma_acc_max_enu_m[q] - ACCURACY_MARGIN_M;
        double alpha = 0, beta = 0, chi = -sigma_max_m * sigma_max_m;
        subset s;
        if (!rtraim_solve_subset(p, removed, &s)) continue;
        rtraim_write_subset(p, &s);
        for (int i = 0; i < p->count; i++) {
            const double row = work->least_squares[i][q], var_m2 = p->satellites[i].var_acc_m2;
            const double delta = work->shift[i][q] = work->subset[i][q] - row;
            alpha += delta * delta * var_m2;
            beta += row * delta * var_m2;
            chi += row * row * var_m2;
        }
        const double lambda = chi < 0 && alpha > 0 ? smaller(1, (sqrt(beta * beta - alpha * chi) - beta) / alpha) : 0;
        for (int i = 0; i < p->count; i++) work->shift[i][q] *= lambda;
    }
}

/* Takes these fractions of the shift as the estimator, and builds its terms. */
void rtraim_apply_shift(problem *p, const double fractions[AXES])
{
    for (int i = 0; i < p->count; i++)
        for (int q = 0; q < AXES; q++)
            p->work->estimator[i][q] = p->work->least_squares[i][q] + fractions[q] * p->work->shift[i][q];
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
            if (q == UP) cost = rtraim_vertical_cost(p->settings, cost, p->emt_m);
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
