/* Arithmetic on masks, and on vectors that are padded to whole groups of LANES.
 *
 * A sum keeps one partial sum for each lane. That fixes its order, so compilers may use vector
 * instructions, and every processor gets the same result. */
#ifndef RTRAIM_VECTORS_H
#define RTRAIM_VECTORS_H

#include <math.h>
#include <stdint.h>

enum { LANES = 4 };

#define EACH_LANE(i, lane, count)                                                                                      \
    for (int i = 0; i < (count); i += LANES)                                                                           \
        for (int lane = 0; lane < LANES; lane++)

/* fmax and fmin are library calls on many targets. */
static inline double larger(double a, double b)
{
    return a > b ? a : b;
}
static inline double smaller(double a, double b)
{
    return a < b ? a : b;
}

static inline double length(double east, double north)
{
    return sqrt(east * east + north * north);
}

static inline double total(const double sum[LANES])
{
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
}

static inline double dot(const double *a, const double *b, int count)
{
    double sum[LANES] = {0};
    EACH_LANE(i, l, count) sum[l] += a[i + l] * b[i + l];
    return total(sum);
}

static inline double weighted_dot(const double *a, const double *b, const double *weight, int count)
{
    double sum[LANES] = {0};
    EACH_LANE(i, l, count) sum[l] += a[i + l] * b[i + l] * weight[i + l];
    return total(sum);
}

/* Σ |a|·bound */
static inline double worst_dot(const double *a, const double *bound, int count)
{
    double sum[LANES] = {0};
    EACH_LANE(i, l, count) sum[l] += fabs(a[i + l]) * bound[i + l];
    return total(sum);
}

static inline void add_scaled(double *restrict sum, double scale, const double *restrict a, int count)
{
    EACH_LANE(i, l, count) sum[i + l] += scale * a[i + l];
}

static inline void multiply(double *restrict product, const double *restrict by, int count)
{
    EACH_LANE(i, l, count) product[i + l] *= by[i + l];
}

static inline uint64_t bit(int index)
{
    return UINT64_C(1) << index;
}

static inline int count_bits(uint64_t mask)
{
    mask -= mask >> 1 & UINT64_C(0x5555555555555555);
    mask = (mask & UINT64_C(0x3333333333333333)) + (mask >> 2 & UINT64_C(0x3333333333333333));
    return (int)((((mask + (mask >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F)) * UINT64_C(0x0101010101010101)) >> 56);
}

static inline uint64_t without_lowest(uint64_t mask)
{
    return mask & (mask - 1);
}

/* The index of the lowest set bit, by a de Bruijn sequence. */
static inline int lowest_bit(uint64_t mask)
{
    static const uint8_t index[64] = {
        0,  1,  2,  7,  3,  13, 8,  19, 4,  25, 14, 28, 9,  34, 20, 40, 5,  17, 26, 38, 15, 46,
        29, 48, 10, 31, 35, 54, 21, 50, 41, 57, 63, 6,  12, 18, 24, 27, 33, 39, 16, 37, 45, 47,
        30, 53, 49, 56, 62, 11, 23, 32, 36, 44, 52, 55, 61, 22, 43, 51, 60, 42, 59, 58,
    };
    return index[((mask & (0 - mask)) * UINT64_C(0x0218A392CD3D5DBF)) >> 58];
}

#endif
