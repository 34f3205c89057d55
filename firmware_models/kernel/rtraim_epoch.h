/* What the files that decide an epoch share. Not part of the interface. */
#ifndef RTRAIM_EPOCH_H
#define RTRAIM_EPOCH_H

#include "rtraim_internal.h"

#define RARE_CONSTELLATION 1e-7 /* one that is no likelier to fail is no block, and gets no share of the budget */

typedef struct {
    uint64_t satellites;
    double p_const, mfd_const_h; /* the highest and the shortest that its satellites give */
    int in_history;              /* its place there */
    uint8_t name;
} constellation;

typedef struct {
    problem p;
    const rtraim_sky *sky;
    const rtraim_policy *policy;
    rtraim_decision_workspace *work;
    uint64_t everything;
    constellation constellations[RTRAIM_MAX_CONSTELLATIONS];
    int constellation_count, option_count;

    const rtraim_mode *modes;
    int mode_count;
    bool modes_shed;
    double p_unlisted, p_not_monitored, all_in_view_chi_square;
    bool accounted;                /* all in view have been observed, which settles P_nm and the shares */
    double until_s, ledger_total; /* of the ledger, whose entries are in the workspace's history */
} epoch;

static inline double satellite_exposure(const epoch *e, const rtraim_prior *prior)
{
    return prior->p_sat * (1 + e->policy->t_exp_h / prior->mfd_sat_h);
}

static inline double constellation_exposure(const epoch *e, const constellation *c)
{
    return c->p_const * (1 + e->policy->t_exp_h / c->mfd_const_h);
}

static inline bool is_block(const epoch *e, const constellation *c)
{
    return c->p_const > RARE_CONSTELLATION || constellation_exposure(e, c) > e->policy->p_thres / 2;
}

/* Over some events: the sum of their probabilities, of the products of two, and of the products of three. */
typedef struct {
    double singles, pairs, triples;
} event_sums;

static inline void add_event(event_sums *sums, double probability)
{
    sums->triples += sums->pairs * probability;
    sums->pairs += sums->singles * probability;
    sums->singles += probability;
}

/* The ledger names a fault by one or two units: a satellite's number, or one of these plus a constellation's place.
 * WIDE is the constellation as a whole, or two or more of its satellites; ANY is any fault in it. */
enum { WIDE = RTRAIM_NUMBERS, ANY = WIDE + RTRAIM_MAX_CONSTELLATIONS, NO_UNIT = 0xFFFF };

static inline uint32_t fault_of(uint32_t one, uint32_t other)
{
    return one < other ? one << 16 | other : other << 16 | one;
}

/* rtraim_exposure.c */
bool rtraim_open_ledger(epoch *e, const rtraim_history *past, double time_s);
void rtraim_enter_fault(epoch *e, uint32_t fault);
void rtraim_leave_out_weakest(epoch *e);
double rtraim_ledger_charge(const epoch *e);

/* rtraim_full_sky.c */
void rtraim_list_full_sky(epoch *e);

/* rtraim_shares.c */
void rtraim_set_shares(epoch *e);

/* rtraim_epoch.c. `past` may be NULL. The first option to be solved must be all in view. */
rtraim_status rtraim_open_epoch(epoch *e, const rtraim_sky *sky, const rtraim_policy *policy,
                                const rtraim_history *past, double time_s, rtraim_decision_workspace *work);
bool rtraim_observe_option(epoch *e, int option, const rtraim_levels *floors);
bool rtraim_solve_option(epoch *e, int option, const rtraim_levels *floors);
void rtraim_report_fit(const problem *p, rtraim_evaluation *evaluation);
void rtraim_report_option(const epoch *e, int option, rtraim_evaluation *evaluation);

/* rtraim_rivals.c, of the option that was solved last. */
double rtraim_implausibility(double chi_square, int satellites_excluded);
bool rtraim_has_rival(epoch *e);

/* rtraim_exclusion.c. Choosing returns whether the measurements still call for all that it excludes. */
bool rtraim_choose(epoch *e, uint64_t held, rtraim_decision *decision);
double rtraim_least_hpl_m(const rtraim_evaluation *evaluation);

#endif
