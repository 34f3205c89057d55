/* The layout of the kernel's scratch memory. It is here so that callers can allocate it, and is not
 * part of the interface. Include rtraim_kernel.h or rtraim_decision.h instead.
 *
 * Rows are whitened: each is divided by its integrity sigma, so that all weights are 1. */
#ifndef RTRAIM_SCRATCH_H
#define RTRAIM_SCRATCH_H

/* Vectors are padded with zeros to whole groups of four, so that compilers use vector instructions. */
#define RTRAIM_PADDED(count) (((count) + 3) / 4 * 4)
#define RTRAIM_ROW_SLOTS RTRAIM_PADDED(RTRAIM_MAX_ROWS)
#define RTRAIM_UNKNOWN_SLOTS RTRAIM_PADDED(RTRAIM_MAX_STATES + 3)
#define RTRAIM_MAX_BASES 32

typedef double rtraim_by_row[RTRAIM_ROW_SLOTS];

/* S: from the rows to east, north and up. */
typedef struct {
    rtraim_by_row axis[3];
} rtraim_gains;

/* An estimator's error in the plane or on the vertical; eq. (17). */
typedef struct {
    double sigma_m, roundness, bias_m;
} rtraim_spread;

typedef struct {
    rtraim_spread own, separation;
    double enough_m, least_risk, radius_m;
} rtraim_disc_term;

/* After east, north and up come the four other axes of the polygon. */
typedef struct {
    double sigma_m[7], offset_m[7], sigma_h_m, along_m, across_m2;
} rtraim_box_term;

/* A fault mode of the option that is being evaluated. */
typedef struct {
    uint64_t removed;
    double prior, prior_exposure, cap, var_m2[3];
    int16_t listed_at, next, bucket;
    bool observable;
    double separation_m[3], separation_sigma_m[3], separation_bias_m[3];
    union {
        rtraim_box_term box;
        rtraim_disc_term disc[2];
    } as;
} rtraim_term;

/* Least squares without some satellites. The unknowns are the states, then the position. */
typedef struct {
    uint64_t removed;
    bool observable, fitted;
    bool solved[RTRAIM_UNKNOWN_SLOTS];
    int freedom;
    double condition, chi_square;
    double covariance[RTRAIM_UNKNOWN_SLOTS * RTRAIM_UNKNOWN_SLOTS], correction[RTRAIM_UNKNOWN_SLOTS];
    rtraim_by_row kept, residual;
    rtraim_gains gains;
} rtraim_solved;

/* An unknown's column of the design matrix. Outside rows `first` to `end` it is zero. */
typedef struct {
    rtraim_by_row entry;
    int first, end;
    uint64_t satellites;
    bool has_prior;
} rtraim_column;

/* The modes that are one or two satellites away from the same set, as a linked list of terms. */
typedef struct {
    uint64_t removed;
    int16_t first, last;
} rtraim_base;

typedef struct {
    rtraim_column design[RTRAIM_UNKNOWN_SLOTS];
    rtraim_by_row sigma_m, position_weight, accuracy_ratio, nominal_bias, continuity_bias, residual;
    uint64_t satellite_of[RTRAIM_ROW_SLOTS];
    int16_t rows_of[RTRAIM_MAX_SATELLITES][2];
    uint64_t families[RTRAIM_MAX_SATELLITES];
    double all_in_view[RTRAIM_UNKNOWN_SLOTS];

    rtraim_solved base, spare;
    double pool[RTRAIM_ROW_SLOTS * (RTRAIM_ROW_SLOTS / 2 + 4)]; /* the rows of the base's R that were needed */
    int pooled_at[RTRAIM_ROW_SLOTS];

    rtraim_base bases[RTRAIM_MAX_BASES];
    rtraim_gains least_squares, estimator, shift, subset, difference;
    rtraim_by_row misfit;
    double correction[RTRAIM_UNKNOWN_SLOTS];
} rtraim_scratch;

#endif
