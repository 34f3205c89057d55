/* The equations of the levels that charge thresholds; eqs. (8) to (15). */
#include "rtraim_internal.h"

#define SURE_SIGMAS 12.0 /* Q(12) = 2e-33: no budget is smaller */
#define USUAL_SIGMAS 4.0
#define NEGLIGIBLE 1e-6 /* the share of the budget that terms charged at a cheap bound may add up to */
#define RISK_TIE (1 + 1e-6) /* of two modes that leave the same solution, the first is named */

#define EACH_FAULT(t, p) for (const rtraim_term *t = (p)->terms + 1; t < (p)->terms + (p)->term_count; t++)

static inline double negligible_risk(const problem *p, const equation *e)
{
    return e->budget * NEGLIGIBLE / (6.0 * p->term_count);
}

/* weight·Q̄(z), or an upper bound on it where that is below `negligible`. */
static inline double weighted_tail(double weight, double z, double negligible)
{
    const double bound = weight * tail_bound(z);
    return bound <= negligible ? bound : weight * rtraim_tail(z);
}

static inline double axis_tail(const rtraim_term *t, int direction, double level_m, double weight, double negligible)
{
    return weighted_tail(weight, (level_m - t->as.box.offset_m[direction]) / t->as.box.sigma_m[direction], negligible);
}

/* Eq. (12). With c² = 0 and a = |t| it is also the argument of eq. (11). */
static inline double horizontal_z(const rtraim_term *t, double level_m)
{
    return (sqrt(larger(0, level_m * level_m - t->as.box.across_m2)) - t->as.box.along_m) / t->as.box.sigma_h_m;
}

/* Eq. (9). */
static double axis_risk(const problem *p, const equation *e, double level_m)
{
    const double negligible = negligible_risk(p, e);
    double sum = axis_tail(p->terms, e->axis, level_m, 2, negligible);
    EACH_FAULT(t, p) sum += smaller(t->cap, axis_tail(t, e->axis, level_m, t->prior, negligible));
    return sum;
}

static double horizontal_tails(const problem *p, const equation *e, double level_m, double weight)
{
    const double negligible = negligible_risk(p, e);
    double sum = weighted_tail(weight, horizontal_z(p->terms, level_m), negligible);
    EACH_FAULT(t, p) sum += smaller(t->cap, weighted_tail(weight * t->prior, horizontal_z(t, level_m), negligible));
    return sum;
}

/* Eq. (11). */
static double racelis_risk(const problem *p, const equation *e, double level_m)
{
    return 2 * horizontal_tails(p, e, level_m, 1);
}

/* Eq. (13). */
static double direct_simple_risk(const problem *p, const equation *e, double level_m)
{
    return horizontal_tails(p, e, level_m, 4);
}

/* Eq. (14). */
static double direct_risk(const problem *p, const equation *e, double level_m)
{
    const double negligible = negligible_risk(p, e);
    double sum = weighted_tail(4, horizontal_z(p->terms, level_m), negligible);
    EACH_FAULT(t, p)
    {
        const double z = horizontal_z(t, level_m);
        double risk = weighted_tail(2 * t->prior, z, negligible);
        for (int q = EAST; q <= NORTH; q++)
            risk += axis_tail(p->terms, q, t->as.box.sigma_m[q] * z + t->as.box.offset_m[q], t->prior, negligible);
        sum += smaller(t->cap, risk);
    }
    return sum;
}

static double polygon_tails(const rtraim_term *t, double level_m, double negligible)
{
    double sum = 0;
    for (int j = 0; j < DIRECTIONS; j++)
        if (j != UP) sum += axis_tail(t, j, level_m * COS_15, t->prior, negligible);
    return sum;
}

/* Eq. (15). */
static double polygon_risk(const problem *p, const equation *e, double level_m)
{
    const double negligible = negligible_risk(p, e), fault_free = polygon_tails(p->terms, level_m, negligible);
    double sum = 2 * fault_free;
    EACH_FAULT(t, p) sum += smaller(t->cap, polygon_tails(t, level_m, negligible) + t->prior * fault_free);
    return sum;
}

/* The level at which every term is some sigmas beyond its offset. */
static double axis_guess_m(const problem *p, const equation *e, bool sure)
{
    double level_m = 0;
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_box_term *t = &p->terms[k].as.box;
        level_m = larger(level_m, t->offset_m[e->axis] + (sure ? SURE_SIGMAS : USUAL_SIGMAS) * t->sigma_m[e->axis]);
    }
    return level_m;
}

static double horizontal_guess_m(const problem *p, const equation *e, bool sure)
{
    double level_m2 = 0;
    (void)e;
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_box_term *t = &p->terms[k].as.box;
        const double along_m = t->along_m + (sure ? SURE_SIGMAS : USUAL_SIGMAS) * t->sigma_h_m;
        level_m2 = larger(level_m2, along_m * along_m + t->across_m2);
    }
    return sqrt(level_m2);
}

static equation axis_equation(const problem *p, int axis)
{
    return (equation){axis_risk, axis_guess_m, axis, p->settings->max_solver_iterations,
                      p->axis_budget[axis] - p->lost_risk};
}

double rtraim_axis_level(problem *p, int axis, double floor_m)
{
    const equation e = axis_equation(p, axis);
    return rtraim_least_level(p, &e, floor_m);
}

static double baseline_level(problem *p, double floor_m)
{
    if (isinf(floor_m)) return floor_m;
    if (floor_m > 0) { /* a square inside the floor's disk settles most cases without a search */
        const double side_m = floor(floor_m * 0.7071 * STEPS_PER_M) / STEPS_PER_M;
        const equation east = axis_equation(p, EAST), north = axis_equation(p, NORTH);
        if (east.budget > 0 && larger(axis_risk(p, &east, side_m), axis_risk(p, &north, side_m)) <= east.budget)
            return floor_m;
    }
    return larger(hypot(rtraim_axis_level(p, EAST, 0), rtraim_axis_level(p, NORTH, 0)), floor_m);
}

/* a, c² and σ_H of eq. (12); or with the whole offset in a, for eq. (11). */
static void turn_offsets(const problem *p, bool whole)
{
    for (int k = 0; k < p->term_count; k++) {
        rtraim_box_term *t = &p->terms[k].as.box;
        const double *sigma = t->sigma_m, *offset = t->offset_m;
        t->sigma_h_m = length(sigma[EAST], sigma[NORTH]);
        const double per_sigma = 1 / t->sigma_h_m;
        const double across_m = (offset[EAST] * sigma[NORTH] - offset[NORTH] * sigma[EAST]) * per_sigma;
        t->along_m = whole ? length(offset[EAST], offset[NORTH])
                           : (offset[EAST] * sigma[EAST] + offset[NORTH] * sigma[NORTH]) * per_sigma;
        t->across_m2 = whole ? 0 : across_m * across_m;
    }
}

static double joint_level(problem *p, double (*risk)(const problem *, const equation *, double), double floor_m)
{
    const bool racelis = risk == racelis_risk;
    const double budget = racelis ? p->axis_budget[EAST] - 2 * p->lost_risk : level_budget(p, PLANE);
    const equation e = {risk, horizontal_guess_m, EAST, p->settings->max_solver_iterations, budget};
    turn_offsets(p, racelis);
    return rtraim_least_level(p, &e, floor_m);
}

double rtraim_horizontal_level(problem *p, double floor_m)
{
    double level_m;
    switch (p->settings->hpl_method) {
    case RTRAIM_HPL_BASELINE:
        return baseline_level(p, floor_m);
    case RTRAIM_HPL_RACELIS:
        return joint_level(p, racelis_risk, floor_m);
    case RTRAIM_HPL_DIRECT_SIMPLE:
        return joint_level(p, direct_simple_risk, floor_m);
    case RTRAIM_HPL_DIRECT_MIN:
        level_m = joint_level(p, direct_simple_risk, floor_m);
        return level_m <= floor_m ? level_m : smaller(level_m, baseline_level(p, floor_m));
    case RTRAIM_HPL_POLYGON:
        level_m = joint_level(p, direct_risk, floor_m);
        return level_m <= floor_m ? level_m : smaller(level_m, joint_level(p, polygon_risk, floor_m));
    default:
        return joint_level(p, direct_risk, floor_m);
    }
}

/* The term of eq. (13) with the most risk at the HPL. One that is at its cap does not move the level. */
int rtraim_limiting_term(const problem *p)
{
    const rtraim_hpl_method method = p->settings->hpl_method;
    double most = 0;
    int limiting = 0;
    if (method == RTRAIM_HPL_BASELINE || method == RTRAIM_HPL_RACELIS) turn_offsets(p, false);
    for (int k = 0; k < p->term_count; k++) {
        const rtraim_term *t = &p->terms[k];
        const double risk = weighted_tail(4 * t->prior, horizontal_z(t, p->result.levels.hpl_m), most);
        if (risk <= most * RISK_TIE || (k > 0 && risk >= t->cap)) continue;
        most = risk;
        limiting = k;
    }
    return limiting;
}
