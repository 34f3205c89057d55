/* How likely a disc level is to pass a limit while the option's satellites are healthy; eqs. (22) and (23). */
#include "rtraim_internal.h"

#define RADII_TRIED 64
#define USUAL_SIGMAS 6.5
#define SURE_SIGMAS 12.0

double rtraim_allowed_chance(const problem *p, int side)
{
    const rtraim_settings *s = p->settings;
    return (1 - DISC_TESTS_SHARE) * (side == PLANE ? s->pfa_hor : s->pfa_vert) / s->n_es_cont;
}

/* Φ: at least the probability that a healthy separation is longer than its room. */
static inline double beyond(const rtraim_disc_term *disc, double room_m)
{
    return disc->radius_m == -INFINITY ? 0 : rtraim_spread_tail(&disc->separation, room_m - disc->separation.bias_m);
}

/* Of any disc but one reaching past this distance from least squares. It may stop counting at `enough`. */
static double chance_of_others(const problem *p, int side, double level_m, int but, double enough)
{
    double sum = 0;
    for (int k = 0; k < p->term_count && sum < enough; k++)
        if (k != but) sum += beyond(&p->terms[k].as.disc[side], level_m - p->terms[k].as.disc[side].radius_m);
    return sum;
}

double rtraim_chance_above(const problem *p, int side, double level_m)
{
    return chance_of_others(p, side, level_m, -1, 1);
}

/* For a position that may move `reach` of the way to the largest disc. */
double rtraim_chance_above_after_move(const problem *p, double level_m, double reach)
{
    const int largest = rtraim_largest_disc(p, PLANE);
    const rtraim_disc_term *disc = &p->terms[largest].as.disc[PLANE];
    const double room_m = level_m - disc->radius_m;
    double least = 1;
    for (int step = RADII_TRIED; step > 0 && room_m > 0; step--) {
        const double within_m = level_m * step / RADII_TRIED;
        const double others = chance_of_others(p, PLANE, within_m, largest, least);
        if (others >= least) break; /* and they only grow from here */
        const double own_room_m = smaller(level_m - within_m + room_m, room_m / larger(1 - reach, 1e-12));
        least = smaller(least, others + beyond(disc, own_room_m));
    }
    return least;
}

static double chance(const problem *p, const equation *e, double level_m)
{
    return rtraim_chance_above(p, e->axis, level_m);
}

static double guess_m(const problem *p, const equation *e, bool sure)
{
    double level_m = 0;
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_disc_term *disc = &p->terms[k].as.disc[e->axis];
        const double noise_m = (sure ? SURE_SIGMAS : USUAL_SIGMAS) * disc->separation.sigma_m;
        level_m = larger(level_m, disc->radius_m + disc->separation.bias_m + noise_m);
    }
    return level_m;
}

/* The least level that least squares passes with no more than the allowed chance. */
double rtraim_predicted_level(problem *p, int side, double floor_m)
{
    const equation e = {chance, guess_m, side, RTRAIM_MAX_SOLVER_ITERATIONS, rtraim_allowed_chance(p, side)};
    return p->terms[0].as.disc[side].radius_m == INFINITY ? INFINITY : rtraim_least_level(p, &e, floor_m);
}
