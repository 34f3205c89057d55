/* The root finder of every level equation. */
#include "rtraim_internal.h"

#define SECANT_ITERATIONS 16

/* The least whole millimetre whose risk was evaluated and found within the budget. The search is a
 * secant on log risk, kept inside a bracket; the risk has jumps, so it ends with bisection. */
double rtraim_least_level(problem *p, const equation *e, double floor_m)
{
    if (!(e->budget > 0) || isinf(floor_m)) return INFINITY;
    double low = floor(floor_m * STEPS_PER_M + 1e-6), high = INFINITY;
    if (low > 0 && e->risk(p, e, low / STEPS_PER_M) <= e->budget) return floor_m;

    double next = larger(low + 1, ceil(STEPS_PER_M * e->guess_m(p, e, false))), previous = 0, previous_excess = 0;
    for (int i = 0; i < e->iterations && high - low > 1; i++) {
        const double here = next, found = e->risk(p, e, here / STEPS_PER_M), excess = log(found / e->budget);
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
    if (high - low > 1) p->result.solver_capped = true;
    if (isinf(high)) {
        high = ceil(1.1 * STEPS_PER_M * e->guess_m(p, e, true));
        if (!(e->risk(p, e, high / STEPS_PER_M) <= e->budget)) return INFINITY;
    }
    return larger(high / STEPS_PER_M, floor_m);
}
