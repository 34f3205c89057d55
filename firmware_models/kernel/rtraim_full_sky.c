/* The full-sky list of fault modes: few modes where the sky is strong, and finer ones where it is weak.
 *
 * A block is a constellation that may fail as a whole, or one satellite of any other. The list holds
 * every fault of one or two blocks. Which of them go unmonitored is for rtraim_exposure.c to say. */
#include "rtraim_epoch.h"

#define LOCAL_VARIANCE_M2 16.0 /* stands for all that the URA leaves out */
/* A pair is weak if it leaves less than this fraction of what the worst single fault leaves. */
#define WEAK_WITH_SATELLITE 0.9
#define WEAK_CONSTELLATIONS 0.7
#define PRECISION_STEPS 1024.0 /* so that rounding does not decide between equal subsets */

typedef struct {
    rtraim_mode mode;
    uint32_t unit;
} cause;

typedef struct {
    cause wide, any;
} block;

typedef struct {
    epoch *e;
    double mean_weight[RTRAIM_MAX_CONSTELLATIONS], worst_single;
    block blocks[RTRAIM_MAX_CONSTELLATIONS];
    int block_count, capacity;
    uint64_t loose; /* the satellites that are blocks themselves */
    uint64_t mainstay; /* the block whose loss leaves least, */
    double mainstay_strength, precision_left[RTRAIM_MAX_SATELLITES]; /* and what is left of that without one more */
} listing;

static cause satellite_cause(const epoch *e, uint64_t among)
{
    const int index = lowest_bit(among);
    const rtraim_prior *prior = &e->sky->priors[index];
    return (cause){{bit(index), prior->p_sat, satellite_exposure(e, prior)}, prior->number};
}

/* About 1/σ² of the position, from counts and URAs alone; eq. (25). */
static double counted_strength(const listing *l, uint64_t removed)
{
    int differences = 0;
    double weight = 0;
    for (int c = 0; c < l->e->constellation_count; c++) {
        const int left = count_bits(without_lowest(l->e->constellations[c].satellites & ~removed));
        differences += left;
        weight += left * l->mean_weight[c];
    }
    return differences > 2 ? weight * (differences - 2) / differences : 0;
}

/* Where the sky is weakest, counts are not enough: one satellite may be all that holds a direction. */
static double strength_without(const listing *l, uint64_t removed)
{
    const uint64_t others = removed & ~l->mainstay;
    if (!l->mainstay || l->mainstay & ~removed || count_bits(others) != 1) return counted_strength(l, removed);
    return l->mainstay_strength * l->precision_left[lowest_bit(others)];
}

/* Of the position, with each axis weighted by its budget. */
static double variance_without_m2(problem *p, uint64_t removed)
{
    subset s;
    if (!rtraim_solve_subset(p, removed, &s)) return INFINITY;
    return p->settings->phmi_hor * (s.var_m2[EAST] + s.var_m2[NORTH]) + p->settings->phmi_vert * s.var_m2[UP];
}

/* Only geometry enters, and no residual. */
static void survey_mainstay(listing *l)
{
    problem *p = &l->e->p;
    for (int b = 0; b < l->block_count; b++) {
        const double strength = counted_strength(l, l->blocks[b].wide.mode.removed);
        if (l->mainstay && strength >= l->mainstay_strength) continue;
        l->mainstay = l->blocks[b].wide.mode.removed;
        l->mainstay_strength = strength;
    }
    if (!l->mainstay || !rtraim_set_base(p, l->mainstay)) return;
    const double variance_m2 = variance_without_m2(p, l->mainstay);
    for (uint64_t left = l->e->everything & ~l->mainstay; left; left = without_lowest(left)) {
        const double fraction = variance_m2 / variance_without_m2(p, l->mainstay | bit(lowest_bit(left)));
        l->precision_left[lowest_bit(left)] = floor(fraction * PRECISION_STEPS + 0.5) / PRECISION_STEPS;
    }
}

static void add_mode(listing *l, rtraim_mode mode, rtraim_candidate candidate)
{
    epoch *e = l->e;
    if (e->mode_count >= l->capacity) {
        e->modes_shed = true;
        rtraim_enter_fault(e, candidate.fault);
        return;
    }
    e->work->modes[e->mode_count] = mode;
    e->work->candidates[e->mode_count++] = candidate;
}

static void add_single(listing *l, cause one)
{
    l->worst_single = smaller(l->worst_single, counted_strength(l, one.mode.removed));
    add_mode(l, one.mode, (rtraim_candidate){0, fault_of(one.unit, NO_UNIT), false, true});
}

/* With `unless_weak`, a weak pair is not added, and the answer is false. */
static bool add_pair(listing *l, cause one, cause other, bool unless_weak)
{
    const rtraim_mode mode = {one.mode.removed | other.mode.removed, one.mode.prior * other.mode.prior,
                              one.mode.prior_exposure * other.mode.prior_exposure};
    const double strength = strength_without(l, mode.removed);
    const double fraction = one.unit < WIDE || other.unit < WIDE ? WEAK_WITH_SATELLITE : WEAK_CONSTELLATIONS;
    const bool weak = strength == 0 || strength < fraction * l->worst_single;
    if (weak && unless_weak) return false;
    add_mode(l, mode, (rtraim_candidate){strength, fault_of(one.unit, other.unit), weak, true});
    return true;
}

/* A weak pair is taken apart, so that little of its probability is charged to its weak subset. */
static void add_with_block(listing *l, cause one, const block *other)
{
    if (add_pair(l, one, other->any, true)) return;
    add_pair(l, one, other->wide, false);
    for (uint64_t left = other->any.mode.removed; left; left = without_lowest(left))
        add_pair(l, one, satellite_cause(l->e, left), false);
}

static void add_two_blocks(listing *l, const block *one, const block *other)
{
    if (add_pair(l, one->any, other->any, true)) return;
    add_with_block(l, one->wide, other);
    for (uint64_t left = one->any.mode.removed; left; left = without_lowest(left))
        add_with_block(l, satellite_cause(l->e, left), other);
}

/* Eq. (24). */
static void survey_constellation(listing *l, int index)
{
    const constellation *c = &l->e->constellations[index];
    event_sums now = {0, 0, 0}, ever = {0, 0, 0};
    double weight = 0;
    for (uint64_t left = c->satellites; left; left = without_lowest(left)) {
        const rtraim_prior *prior = &l->e->sky->priors[lowest_bit(left)];
        weight += 1 / (prior->sigma_ura_m * prior->sigma_ura_m + LOCAL_VARIANCE_M2);
        add_event(&now, prior->p_sat);
        add_event(&ever, satellite_exposure(l->e, prior));
    }
    l->mean_weight[index] = weight / count_bits(c->satellites);
    if (!is_block(l->e, c)) {
        l->loose |= c->satellites;
        return;
    }
    const double p_const = c->p_const, exposure = constellation_exposure(l->e, c);
    l->blocks[l->block_count++] = (block){
        {{c->satellites, p_const + now.pairs, exposure + ever.pairs}, (uint32_t)(WIDE + c->in_history)},
        {{c->satellites, p_const + now.singles, exposure + ever.singles}, (uint32_t)(ANY + c->in_history)},
    };
}

/* Roughly the likeliest first, for a cap cuts the list off at its end. */
void rtraim_list_full_sky(epoch *e)
{
    const int most = e->policy->max_fault_modes;
    listing l = {.e = e, .worst_single = INFINITY, .capacity = most < RTRAIM_MAX_LISTED ? most : RTRAIM_MAX_LISTED};
    e->modes = e->work->modes;
    for (int c = 0; c < e->constellation_count; c++) survey_constellation(&l, c);
    survey_mainstay(&l);

    for (uint64_t left = e->everything; left; left = without_lowest(left)) add_single(&l, satellite_cause(e, left));
    for (int b = 0; b < l.block_count; b++) add_single(&l, l.blocks[b].wide);
    for (int b = 0; b < l.block_count; b++)
        for (int other = b + 1; other < l.block_count; other++) add_two_blocks(&l, &l.blocks[b], &l.blocks[other]);
    for (int b = 0; b < l.block_count; b++)
        for (uint64_t left = l.loose; left; left = without_lowest(left))
            add_with_block(&l, satellite_cause(e, left), &l.blocks[b]);
    for (uint64_t left = l.loose; left; left = without_lowest(left))
        for (uint64_t later = without_lowest(left); later; later = without_lowest(later))
            add_pair(&l, satellite_cause(e, left), satellite_cause(e, later), false);
    rtraim_leave_out_weakest(e);
}
