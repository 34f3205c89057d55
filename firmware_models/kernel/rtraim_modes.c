/* Turns a list of fault modes into the terms of one exclusion option, and sorts them by their bases.
 *
 * A mode's base is the option's exclusion and the whole families that the mode removes. Nearly every mode
 * is then one or two satellites from its base, and a full sky has only about a dozen bases. */
#include "rtraim_internal.h"

static int base_of(problem *p, uint64_t removed)
{
    rtraim_scratch *work = p->work;
    if (!without_lowest(without_lowest(removed & ~p->excluded))) return 0;
    uint64_t wanted = p->excluded;
    for (int f = 0; f < p->family_count; f++)
        if (!(work->families[f] & ~removed)) wanted |= work->families[f];
    for (int b = p->base_count - 1; b >= 0; b--)
        if (work->bases[b].removed == wanted) return b;
    if (p->base_count == RTRAIM_MAX_BASES) return 0; /* so it is solved directly */
    work->bases[p->base_count] = (rtraim_base){wanted, 0, 0};
    return p->base_count++;
}

static void link_by_base(problem *p)
{
    p->work->bases[0] = (rtraim_base){p->excluded, 0, 0};
    p->base_count = 1;
    for (int16_t k = 1; k < p->term_count; k++) {
        rtraim_base *base = &p->work->bases[base_of(p, p->terms[k].removed)];
        if (base->last) p->terms[base->last].next = k;
        else base->first = k;
        base->last = k;
        p->terms[k].next = 0;
    }
}

/* The term that removes these satellites, or else the next free one. The terms double as a hash table. */
static int16_t place_for(problem *p, uint64_t removed, int buckets)
{
    const uint64_t hash = removed * UINT64_C(0x9E3779B97F4A7C15) >> 32;
    int16_t *head = &p->terms[hash * (uint64_t)buckets >> 32].bucket;
    for (int16_t k = *head; k; k = p->terms[k].next)
        if (p->terms[k].removed == removed) return k;
    p->terms[p->term_count].next = *head;
    return *head = (int16_t)p->term_count;
}

/* To `merge` is to drop the modes that the exclusion leaves nothing of, and join those that it makes equal. */
void rtraim_load_modes(problem *p, const rtraim_mode *modes, int count, bool merge)
{
    const double per_sample = p->settings->exposure_bound ? 1 / p->settings->n_es_int : 1; /* eq. (10) */
    rtraim_term *terms = p->terms;
    terms[0].removed = p->excluded;
    terms[0].prior = terms[0].cap = 1;
    p->term_count = 1;
    p->unobservable_exposure = p->unobservable_cap = 0;
    for (int k = 0; merge && k < count; k++) terms[k].bucket = 0;
    for (int k = 0; k < count; k++) {
        const uint64_t removed = modes[k].removed | p->excluded;
        if (merge && removed == p->excluded) continue;
        rtraim_term *term = &terms[merge ? place_for(p, removed, count) : p->term_count];
        if (term == &terms[p->term_count]) {
            p->term_count++;
            term->removed = removed;
            term->prior = term->prior_exposure = 0;
            term->listed_at = (int16_t)k;
        }
        term->prior += modes[k].prior;
        term->prior_exposure += modes[k].prior_exposure;
        term->cap = smaller(term->prior, term->prior_exposure * per_sample);
    }
    link_by_base(p);
}

void rtraim_drop_unobservable(problem *p)
{
    int kept = 1;
    for (int k = 1; k < p->term_count; k++) {
        const rtraim_term *term = &p->terms[k];
        if (term->observable) {
            if (kept != k) p->terms[kept] = *term;
            kept++;
        } else {
            p->unobservable_exposure += term->prior_exposure;
            p->unobservable_cap += term->cap;
        }
    }
    if (kept == p->term_count) return;
    p->term_count = kept;
    link_by_base(p);
}
