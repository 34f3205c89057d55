/* The disc method: radii from geometry, levels from the measured separations; eqs. (19) to (21). */
#include "rtraim_internal.h"

#define USUAL_SEPARATION 1.5 /* sigmas: discs are sized to end level with each other at this separation */
#define USUAL_SAVING 20.0    /* in z²: about how far the largest disc stays below what would be enough */
#define INSIDE_LIMIT_M 0.001
#define EDGE_TIE_M 1e-6 /* of two modes that leave the same solution, the first is named */

static inline double offset_m(const rtraim_disc_term *disc)
{
    return disc->own.bias_m + USUAL_SEPARATION * disc->separation.sigma_m;
}

/* p·Ψ of eq. (20), before its cap. */
static inline double term_risk(const rtraim_term *term, int side, double level_m)
{
    const rtraim_disc_term *disc = &term->as.disc[side];
    const double noise_m = level_m - offset_m(disc);
    return noise_m >= disc->enough_m ? disc->least_risk : term->prior * rtraim_spread_tail(&disc->own, noise_m);
}

static double disc_risk(const problem *p, const equation *e, double level_m)
{
    double sum = 0;
    for (int k = 0; k < p->term_count; k++) sum += smaller(p->terms[k].cap, term_risk(&p->terms[k], e->axis, level_m));
    return sum;
}

static double disc_guess_m(const problem *p, const equation *e, bool sure)
{
    double level_m = 0;
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_disc_term *disc = &p->terms[k].as.disc[e->axis];
        const double saving_m2 = sure ? 0 : USUAL_SAVING * disc->own.sigma_m * disc->own.sigma_m;
        const double noise_m2 = disc->enough_m * disc->enough_m - saving_m2;
        if (noise_m2 > 0) level_m = larger(level_m, offset_m(disc) + sqrt(noise_m2));
    }
    return level_m;
}

/* Nothing that was measured enters. A radius is −∞ for a mode that is paid for in full, and +∞ without a level. */
void rtraim_size_discs(problem *p, int side)
{
    const equation e = {disc_risk, disc_guess_m, side, p->settings->max_solver_iterations, level_budget(p, side)};
    const double per_unlikely = p->term_count / (UNLIKELY_SHARE * e.budget);
    double prior = -1, sigmas = 0;
    for (int k = 0; k < p->term_count; k++) {
        rtraim_disc_term *disc = &p->terms[k].as.disc[side];
        if (p->terms[k].prior != prior) { /* equal priors come in runs */
            prior = p->terms[k].prior;
            sigmas = sqrt(2 * log(larger(1, prior * per_unlikely)));
        }
        disc->enough_m = sigmas * disc->own.sigma_m;
        disc->least_risk = prior * rtraim_spread_tail(&disc->own, disc->enough_m);
    }
    const double level_m = rtraim_least_level(p, &e, 0);
    for (int k = 0; k < p->term_count; k++) {
        rtraim_disc_term *disc = &p->terms[k].as.disc[side];
        if (isinf(level_m)) disc->radius_m = INFINITY;
        else if (term_risk(&p->terms[k], side, level_m) >= p->terms[k].cap) disc->radius_m = -INFINITY;
        else disc->radius_m = disc->own.bias_m + smaller(disc->enough_m, level_m - offset_m(disc));
    }
}

int rtraim_largest_disc(const problem *p, int side)
{
    int largest = 0;
    for (int k = 1; k < p->term_count; k++)
        if (p->terms[k].as.disc[side].radius_m > p->terms[largest].as.disc[side].radius_m) largest = k;
    return largest;
}

/* To the far edge of a disc, from a position that has moved this much. */
static inline double edge_m(const rtraim_term *term, double east_m, double north_m)
{
    return length(term->separation_m[EAST] - east_m, term->separation_m[NORTH] - north_m) +
           term->as.disc[PLANE].radius_m;
}

static double farthest_edge_m(const problem *p, double east_m, double north_m)
{
    double most_m = -INFINITY;
    for (int k = 0; k < p->term_count; k++) most_m = larger(most_m, edge_m(&p->terms[k], east_m, north_m));
    return most_m;
}

int rtraim_farthest_disc(const problem *p)
{
    const double most_m = farthest_edge_m(p, 0, 0);
    int k = 0;
    while (k < p->term_count - 1 && edge_m(&p->terms[k], 0, 0) < most_m - EDGE_TIE_M) k++;
    return k;
}

/* λ: how far toward the largest disc the position may move. Leaves the whole way there in the workspace. */
double rtraim_disc_reach(problem *p)
{
    if (p->settings->estimator == RTRAIM_LEAST_SQUARES) return 0;
    const int largest = rtraim_largest_disc(p, PLANE);
    return smaller(rtraim_shift_toward(p, largest, EAST), rtraim_shift_toward(p, largest, NORTH));
}

/* As short a move toward the largest disc as brings that within the HAL, if it lowers the level. */
static double level_after_move_m(problem *p, double level_m)
{
    const rtraim_term *largest = &p->terms[rtraim_largest_disc(p, PLANE)];
    const double distance_m = length(largest->separation_m[EAST], largest->separation_m[NORTH]);
    if (!(distance_m > 0)) return level_m;
    const double excess_m = larger(0, edge_m(largest, 0, 0) - p->settings->hal_m + INSIDE_LIMIT_M);
    const double fraction = smaller(rtraim_disc_reach(p), excess_m / distance_m);
    const double east_m = fraction * largest->separation_m[EAST], north_m = fraction * largest->separation_m[NORTH];
    const double moved_m = farthest_edge_m(p, east_m, north_m);
    if (!(moved_m < level_m)) return level_m;
    rtraim_set_estimator(p, (const double[AXES]){fraction, fraction, 0});
    for (int k = 0; k < p->term_count; k++) {
        p->terms[k].separation_m[EAST] -= east_m;
        p->terms[k].separation_m[NORTH] -= north_m;
    }
    return moved_m;
}

void rtraim_measure_disc_levels(problem *p)
{
    double hpl_m = farthest_edge_m(p, 0, 0), vpl_m = 0;
    if (whole_steps(hpl_m) > p->settings->hal_m && !isinf(hpl_m)) hpl_m = level_after_move_m(p, hpl_m);
    for (int k = 0; k < p->term_count; k++)
        vpl_m = larger(vpl_m, fabs(p->terms[k].separation_m[UP]) + p->terms[k].as.disc[VERTICAL].radius_m);
    p->result.levels.hpl_m = whole_steps(hpl_m);
    p->result.levels.vpl_m = whole_steps(vpl_m);
}
