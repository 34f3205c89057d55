/* Tails of the normal law, on a line and in the plane. */
#include "rtraim_internal.h"

/* Q(0), Q(0.5), ..., Q(13), each rounded up. */
const double rtraim_tail_bounds[TAIL_STEPS] = {
    5.01e-1,  3.09e-1,  1.59e-1,  6.69e-2,  2.28e-2,  6.21e-3,  1.35e-3,  2.33e-4,  3.17e-5,
    3.40e-6,  2.87e-7,  1.90e-8,  9.87e-10, 4.02e-11, 1.28e-12, 3.20e-14, 6.23e-16, 9.48e-18,
    1.13e-19, 1.05e-21, 7.62e-24, 4.32e-26, 1.92e-28, 6.60e-31, 1.78e-33, 3.74e-36, 6.12e-39,
};

/* Q̄: the tail, but 1 for a negative argument (or NaN). */
double rtraim_tail(double z)
{
    return z >= 0 ? 0.5 * erfc(z * 0.70710678118654752) : 1;
}

/* For probabilities up to 0.1: Halley's method on log Q, from the first term of its asymptotic series. */
double rtraim_tail_inverse(double probability)
{
    const double log_sqrt_two_pi = 0.91893853320467274, target = log(probability);
    double z = sqrt(-2 * (target + log_sqrt_two_pi) - log(-2 * target));
    for (int i = 0; i < 5; i++) {
        const double tail = rtraim_tail(z), excess = log(tail) - target;
        const double hazard = exp(-0.5 * z * z - log_sqrt_two_pi) / tail;
        const double step = excess / (hazard + 0.5 * excess * (hazard - z));
        z += step;
        if (fabs(step) < 1e-4) break; /* convergence is cubic */
    }
    return z;
}

/* Ψ of eq. (18): at least the probability that the noise is longer than this. */
double rtraim_spread_tail(const rtraim_spread *spread, double beyond_bias_m)
{
    if (!(beyond_bias_m > 0)) return 1;
    const double z = beyond_bias_m / spread->sigma_m, z_squared = z * z;
    if (z_squared > 150) return 3e-33; /* exp(−75), rounded up */
    const double per_v = 1 / larger(z_squared * larger(1 - spread->roundness, 1e-12), 1e-100);
    return exp(-z_squared / 2) * smaller(1, sqrt(0.63661977236758134 * per_v) * (1 + spread->roundness * per_v));
}
