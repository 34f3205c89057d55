/* The layout of a decision's memory and workspace. Not part of the interface: include rtraim_decision.h. */
#ifndef RTRAIM_DECISION_SCRATCH_H
#define RTRAIM_DECISION_SCRATCH_H

#define RTRAIM_NUMBERS 256
#define RTRAIM_MAX_OPTIONS (1 + RTRAIM_MAX_SATELLITES + RTRAIM_MAX_CONSTELLATIONS + RTRAIM_MAX_GROUPS)

/* Every satellite seen, and every fault left unmonitored, in the last exposure time. */
typedef struct {
    double seen_until_s[RTRAIM_NUMBERS], satellite_exposure[RTRAIM_NUMBERS];
    double constellation_exposure[RTRAIM_MAX_CONSTELLATIONS];
    double unmonitored_until_s[RTRAIM_MAX_UNMONITORED];
    uint32_t unmonitored[RTRAIM_MAX_UNMONITORED];
    uint8_t member_of[RTRAIM_NUMBERS]; /* 1 + the place of its constellation here, or 0 if it was not seen */
    uint8_t constellations[RTRAIM_MAX_CONSTELLATIONS];
    bool is_block[RTRAIM_MAX_CONSTELLATIONS];
    int constellation_count, unmonitored_count;
} rtraim_history;

/* What one epoch hands to the next. It holds no pointer, so it may be copied. */
typedef struct {
    bool started;
    double time_s, held_until_s;
    uint64_t held[RTRAIM_NUMBERS / 64]; /* by number */
    rtraim_history history;
} rtraim_memory;

/* What the full-sky list knows of a mode besides its priors. */
typedef struct {
    double strength;
    uint32_t fault;
    bool weak, monitored;
} rtraim_candidate;

typedef struct {
    uint64_t excluded;
    double prior_exposure, shares[2];
} rtraim_choice;

typedef struct {
    int option;
    double implausibility, chi_square_ratio, step_enu_m[3];
} rtraim_trial;

typedef struct {
    rtraim_scratch scratch;
    rtraim_term terms[RTRAIM_MAX_LISTED + 1];
    rtraim_disc discs[RTRAIM_MAX_LISTED + 1];
    rtraim_mode modes[RTRAIM_MAX_LISTED];
    rtraim_candidate candidates[RTRAIM_MAX_LISTED];
    int16_t weakest_first[RTRAIM_MAX_LISTED];
    rtraim_choice options[RTRAIM_MAX_OPTIONS];
    rtraim_trial trials[RTRAIM_MAX_OPTIONS];
    rtraim_history history;
    double chances[RTRAIM_NUMBERS + 2 * RTRAIM_MAX_CONSTELLATIONS];
} rtraim_decision_workspace;

#endif
