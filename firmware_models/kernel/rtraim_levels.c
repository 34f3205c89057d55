/* The protection-level equations and their root finder; eqs. (8) to (15). */
#include "rtraim_internal.h"

#define STEPS_PER_M 1000.0 /* levels are whole millimetres, so that two solvers give the same answer */
#define SURE_SIGMAS 12.0   /* Q(12) = 2e-33: no budget is smaller */
#define NEGLIGIBLE 1e-6    /* the share of the budget that terms charged at a cheap bound may add up to */
#define SECANT_ITERATIONS 16
#define COS_15 0.96592582628906829

typedef enum { AXIS, RACELIS, DIRECT_SIMPLE, DIRECT, POLYGON } equation_kind;

typedef struct {
    equation_kind kind;
    int axis;
    double budget;
} equation;

/* weight·Q̄(z), or an upper bound on it where that is below `negligible`. */
static inline double weighted_tail(double weight, double z, double negligible)
{
    const double bound = weight * tail_bound(z);
    return bound <= negligible ? bound : weight * rtraim_tail(z);
}

static inline double axis_tail(const rtraim_term *t, int direction, double level_m, double weight, double negligible)
{
    return weighted_tail(weight, (level_m - t->offset_m[direction]) / t->sigma_m[direction], negligible);
}

/* Eq. (12). With c² = 0 and a = |t| it is also the argument of eq. (11). */
static inline double horizontal_z(const rtraim_term *t, double level_m)
{
    return (sqrt(larger(0, level_m * level_m - t->across_m2)) - t->along_m) / t->sigma_h_m;
}

static double polygon_tails(const rtraim_term *t, double level_m, double weight, double negligible)
{
    double sum = 0;
    for (int j = 0; j < DIRECTIONS; j++)
        if (j != UP) sum += axis_tail(t, j, level_m * COS_15, weight, negligible);
    return sum;
}

static double direct_tails(const rtraim_term *t, const rtraim_term *fault_free, double level_m, double negligible)
{
    const double z = horizontal_z(t, level_m);
    double sum = weighted_tail(2 * t->prior, z, negligible);
    for (int q = EAST; q <= NORTH; q++)
        sum += axis_tail(fault_free, q, t->sigma_m[q] * z + t->offset_m[q], t->prior, negligible);
    return sum;
}

static double risk(const problem *p, const equation *e, double level_m)
{
    const rtraim_term *first = p->work->terms, *end = first + p->term_count, *t;
    const double negligible = e->budget * NEGLIGIBLE / (6.0 * p->term_count);
    double sum, fault_free;
    switch (e->kind) {
    case AXIS: /* eq. (9) */
        sum = axis_tail(first, e->axis, level_m, 2, negligible);
        for (t = first + 1; t < end; t++) sum += smaller(t->cap, axis_tail(t, e->axis, level_m, t->prior, negligible));
        return sum;
    case RACELIS: /* eq. (11) */
        sum = weighted_tail(1, horizontal_z(first, level_m), negligible);
        for (t = first + 1; t < end; t++)
            sum += smaller(t->cap, weighted_tail(t->prior, horizontal_z(t, level_m), negligible));
        return 2 * sum;
    case DIRECT_SIMPLE: /* eq. (13) */
        sum = weighted_tail(4, horizontal_z(first, level_m), negligible);
        for (t = first + 1; t < end; t++)
            sum += smaller(t->cap, weighted_tail(4 * t->prior, horizontal_z(t, level_m), negligible));
        return sum;
    case DIRECT: /* eq. (14) */
        sum = weighted_tail(4, horizontal_z(first, level_m), negligible);
        for (t = first + 1; t < end; t++) sum += smaller(t->cap, direct_tails(t, first, level_m, negligible));
        return sum;
    default: /* eq. (15) */
        fault_free = polygon_tails(first, level_m, 1, negligible);
        sum = 2 * fault_free;
        for (t = first + 1; t < end; t++)
            sum += smaller(t->cap, polygon_tails(t, level_m, t->prior, negligible) + t->prior * fault_free);
        return sum;
    }
}

/* The level at which every term is `sigmas` beyond its offset. */
static double level_at(const problem *p, const equation *e, double sigmas)
{
    double level_m = 0;
    for (const rtraim_term *t = p->work->terms; t < p->work->terms + p->term_count; t++) {
        const double horizontal_m = t->along_m + sigmas * t->sigma_h_m;
        level_m = larger(level_m, e->kind == AXIS ? t->offset_m[e->axis] + sigmas * t->sigma_m[e->axis]
                                                  : sqrt(horizontal_m * horizontal_m + t->across_m2));
    }
    return level_m;
}

/* The least whole millimetre whose risk was evaluated and found within the budget. The search is a
 * secant on log risk, kept inside a bracket; the risk has jumps, so it ends with bisection. */
static double least_level(problem *p, const equation *e, double floor_m)
{
    if (!(e->budget > 0) || isinf(floor_m)) return INFINITY;
    double low = floor(floor_m * STEPS_PER_M + 1e-6), high = INFINITY;
    if (low > 0 && risk(p, e, low / STEPS_PER_M) <= e->budget) return floor_m;

    double next = larger(low + 1, ceil(STEPS_PER_M * level_at(p, e, 4))), previous = 0, previous_excess = 0;
    for (int i = 0; i < p->settings->max_solver_iterations && high - low > 1; i++) {
        const double here = next, found = risk(p, e, here / STEPS_PER_M), excess = log(found / e->budget);
        if (found <= e->budget) high = here;
        else low = here;
        /* For the first step, log risk falls by some 50 over the whole level. */
        next = i == 0 ? here * (1 + larger(-0.3, excess / 50))
                      : here - excess * (here - previous) / (excess - previous_excess);
        next = smaller(next, 2 * here);
        if (i >= SECANT_ITERATIONS || !(next >= low && next <= high)) next = isinf(high) ? 2 * low : (low + high) / 2;
        next = larger(low + 1, smaller(high - 1, ceil(next)));
        previous = here;
        previous_excess = excess;
    }
    if (high - low > 1) p->solver_capped = true;
    if (isinf(high)) {
        high = ceil(1.1 * STEPS_PER_M * level_at(p, e, SURE_SIGMAS));
        if (!(risk(p, e, high / STEPS_PER_M) <= e->budget)) return INFINITY;
    }
    return larger(high / STEPS_PER_M, floor_m);
}

double rtraim_axis_level(problem *p, int axis, double floor_m)
{
    const equation e = {AXIS, axis, p->axis_budget[axis] - p->lost_risk};
    return least_level(p, &e, floor_m);
}

static double baseline_level(problem *p, double floor_m)
{
    if (isinf(floor_m)) return floor_m;
    if (floor_m > 0) { /* a square inside the floor's disk settles most cases without a search */
        const double side_m = floor(floor_m * 0.7071 * STEPS_PER_M) / STEPS_PER_M;
        const double budget = p->axis_budget[EAST] - p->lost_risk;
        const equation east = {AXIS, EAST, budget}, north = {AXIS, NORTH, budget};
        if (budget > 0 && risk(p, &east, side_m) <= budget && risk(p, &north, side_m) <= budget) return floor_m;
    }
    return larger(hypot(rtraim_axis_level(p, EAST, 0), rtraim_axis_level(p, NORTH, 0)), floor_m);
}

static double joint_level(problem *p, equation_kind kind, double floor_m)
{
    const double whole_budget = 2 * p->axis_budget[EAST] - p->lost_risk;
    const equation e = {kind, EAST, kind == RACELIS ? p->axis_budget[EAST] - 2 * p->lost_risk : whole_budget};
    for (rtraim_term *t = p->work->terms; t < p->work->terms + p->term_count; t++) {
        const double *sigma = t->sigma_m, *offset = t->offset_m;
        t->sigma_h_m = sqrt(sigma[EAST] * sigma[EAST] + sigma[NORTH] * sigma[NORTH]);
        if (kind == RACELIS) {
            t->along_m = sqrt(offset[EAST] * offset[EAST] + offset[NORTH] * offset[NORTH]);
            t->across_m2 = 0;
        } else {
            const double across_m = (offset[EAST] * sigma[NORTH] - offset[NORTH] * sigma[EAST]) / t->sigma_h_m;
            t->along_m = (offset[EAST] * sigma[EAST] + offset[NORTH] * sigma[NORTH]) / t->sigma_h_m;
            t->across_m2 = across_m * across_m;
        }
    }
    return least_level(p, &e, floor_m);
}

double rtraim_horizontal_level(problem *p, double floor_m)
{
    double level_m;
    switch (p->settings->hpl_method) {
    case RTRAIM_HPL_BASELINE:
        return baseline_level(p, floor_m);
    case RTRAIM_HPL_RACELIS:
        return joint_level(p, RACELIS, floor_m);
    case RTRAIM_HPL_DIRECT_SIMPLE:
        return joint_level(p, DIRECT_SIMPLE, floor_m);
    case RTRAIM_HPL_DIRECT_MIN:
        level_m = joint_level(p, DIRECT_SIMPLE, floor_m);
        return level_m <= floor_m ? level_m : smaller(level_m, baseline_level(p, floor_m));
    case RTRAIM_HPL_POLYGON:
        level_m = joint_level(p, DIRECT, floor_m);
        return level_m <= floor_m ? level_m : smaller(level_m, joint_level(p, POLYGON, floor_m));
    default:
        return joint_level(p, DIRECT, floor_m);
    }
}
