/* A last check on an exclusion: does a fault that is not an option explain the measurements as well?
 *
 * Faulty satellites can agree with each other, and make the healthy ones look wrong. The budget allows
 * for that, since it is rare unless someone intends it; but where the data show it, an alert is the better answer. */
#include "rtraim_epoch.h"

/* Removing a healthy satellite lowers χ² by about 1. Asking for 9 puts one satellite ahead of its
 * whole constellation whenever both explain the residuals. */
#define CHI_SQUARE_PER_EXCLUDED 9.0
#define CHI_SQUARE_PER_CONSTELLATION 20.0 /* 2·ln of the odds between the default priors of Galileo and GPS */
#define CHI_SQUARE_WITHOUT_SPARE 18.0     /* four satellites always agree: that is as good as excluding three */
#define DISAGREEMENT 16.0                 /* two healthy groups differ by more χ² once in a thousand times */
#define AGREEMENT_SIGMAS 3.0              /* of χ², above its mean */

double rtraim_implausibility(double chi_square, int satellites_excluded)
{
    return chi_square + CHI_SQUARE_PER_EXCLUDED * satellites_excluded;
}

/* Half the level is left for the rival solution's own error. */
static bool is_elsewhere(const problem *p, const subset_fit *rival)
{
    const double *found_m = p->result.solution.step_enu_m, *rival_m = rival->step_enu_m;
    return length(rival_m[EAST] - found_m[EAST], rival_m[NORTH] - found_m[NORTH]) > p->result.levels.hpl_m / 2 ||
           fabs(rival_m[UP] - found_m[UP]) > p->result.levels.vpl_m / 2;
}

static bool agree(const subset_fit *fit)
{
    return fit->chi_square <= fit->freedom + AGREEMENT_SIGMAS * sqrt(2 * larger(fit->freedom, 1));
}

/* Do these excluded satellites agree on a position of their own? Then numbers do not tell which side is true. */
static bool testify(epoch *e, uint64_t witnesses)
{
    problem *p = &e->p;
    subset_fit alone, joined;
    return rtraim_fit_subset(p, e->everything & ~witnesses, &alone) && agree(&alone) && is_elsewhere(p, &alone) &&
           rtraim_fit_subset(p, p->excluded & ~witnesses, &joined) &&
           joined.chi_square - alone.chi_square - p->chi_square > DISAGREEMENT;
}

/* Some of the satellites can always be found to agree, unless they have one to spare. */
static bool have_one_to_spare(const epoch *e, uint64_t witnesses)
{
    int differences = 0;
    for (int c = 0; c < e->constellation_count; c++)
        differences += count_bits(without_lowest(witnesses & e->constellations[c].satellites));
    return differences > AXES;
}

/* The witnesses are all the excluded, those of each constellation, and those of all constellations but one. */
static bool has_second_opinion(epoch *e)
{
    const uint64_t excluded = e->p.excluded;
    if (testify(e, excluded)) return true;
    for (int c = 0; c < e->constellation_count; c++) {
        const uint64_t inside = excluded & e->constellations[c].satellites, outside = excluded & ~inside;
        if (!inside || !outside) continue;
        if (have_one_to_spare(e, inside) && testify(e, inside)) return true;
        if (have_one_to_spare(e, outside) && testify(e, outside)) return true;
    }
    return false;
}

static bool stands_apart(epoch *e, uint64_t group, double to_beat)
{
    problem *p = &e->p;
    const uint64_t others = e->everything & ~group;
    subset_fit alone, rest;
    to_beat -= CHI_SQUARE_WITHOUT_SPARE * (!have_one_to_spare(e, group) + !have_one_to_spare(e, others));
    return to_beat > 0 && rtraim_fit_subset(p, others, &alone) && agree(&alone) && alone.chi_square < to_beat &&
           rtraim_fit_subset(p, group, &rest) && agree(&rest) && alone.chi_square + rest.chi_square < to_beat &&
           (is_elsewhere(p, &alone) || is_elsewhere(p, &rest));
}

/* Do one or two constellations agree on one position, and the others on another? If the majority is counterfeit,
 * dropping the true satellite that protests most can quieten the tests. A split scores as one exclusion. */
static bool is_split(epoch *e)
{
    const double to_beat = smaller(rtraim_implausibility(e->p.chi_square, count_bits(e->p.excluded) - 1),
                                   e->all_in_view_chi_square - DISAGREEMENT);
    for (int one = 0; one < e->constellation_count; one++)
        for (int other = one; other < e->constellation_count; other++)
            if (stands_apart(e, e->constellations[one].satellites | e->constellations[other].satellites, to_beat))
                return true;
    return false;
}

static bool has_better_pair(epoch *e, double to_beat)
{
    subset_fit rest;
    rtraim_set_base(&e->p, 0);
    for (uint64_t left = e->everything & ~e->p.excluded; left; left = without_lowest(left))
        for (uint64_t later = without_lowest(left); later; later = without_lowest(later))
            if (rtraim_fit_subset(&e->p, bit(lowest_bit(left)) | bit(lowest_bit(later)), &rest) &&
                rest.chi_square < to_beat && is_elsewhere(&e->p, &rest))
                return true;
    return false;
}

/* A rival must put the position elsewhere. */
bool rtraim_has_rival(epoch *e)
{
    problem *p = &e->p;
    subset_fit alone;
    double their_chi_square = 0;
    if (rtraim_fit_subset(p, e->everything & ~p->excluded, &alone)) {
        their_chi_square = alone.chi_square;
        if (their_chi_square + CHI_SQUARE_PER_CONSTELLATION < p->chi_square && is_elsewhere(p, &alone)) return true;
    }
    if (has_second_opinion(e) || is_split(e)) return true;
    /* Every pair keeps the excluded satellites, so none can do better than they do alone. */
    const double to_beat = rtraim_implausibility(p->chi_square, count_bits(p->excluded) - 2);
    return to_beat > their_chi_square && has_better_pair(e, to_beat);
}
