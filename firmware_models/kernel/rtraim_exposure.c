/* What goes unmonitored over a whole exposure time, while satellites come and go.
 *
 * The ledger holds every satellite seen and every fault left unmonitored in the last exposure time. The
 * levels are always charged P_THRES, and are given only while the ledger adds up to no more. */
#include "rtraim_epoch.h"

/* Weak modes may fill this much of P_THRES and of the entries. The rest is for satellites that
 * have yet to rise, and for modes that a poorer sky cannot observe. */
#define BY_CHOICE 0.75
#define ENTRIES_BY_CHOICE (RTRAIM_MAX_UNMONITORED / 2)

static double chance_of(const epoch *e, uint32_t fault)
{
    const uint32_t other = fault & NO_UNIT;
    return e->work->chances[fault >> 16] * (other == NO_UNIT ? 1 : e->work->chances[other]);
}

static void forget_before(rtraim_history *history, double time_s)
{
    int kept = 0;
    for (int number = 0; number < RTRAIM_NUMBERS; number++)
        if (history->seen_until_s[number] < time_s) history->member_of[number] = 0;
    for (int k = 0; k < history->unmonitored_count; k++) {
        if (history->unmonitored_until_s[k] < time_s) continue;
        history->unmonitored[kept] = history->unmonitored[k];
        history->unmonitored_until_s[kept++] = history->unmonitored_until_s[k];
    }
    history->unmonitored_count = kept;
}

static bool record_sighting(epoch *e, constellation *c)
{
    rtraim_history *history = &e->work->history;
    int place = 0;
    while (place < history->constellation_count && history->constellations[place] != c->name) place++;
    if (place == RTRAIM_MAX_CONSTELLATIONS) return false;
    if (place == history->constellation_count) history->constellation_count++;
    c->in_history = place;
    history->constellations[place] = c->name;
    history->constellation_exposure[place] = constellation_exposure(e, c);
    history->is_block[place] = is_block(e, c);
    for (uint64_t left = c->satellites; left; left = without_lowest(left)) {
        const rtraim_prior *prior = &e->sky->priors[lowest_bit(left)];
        history->member_of[prior->number] = (uint8_t)(1 + place);
        history->seen_until_s[prior->number] = e->until_s;
        history->satellite_exposure[prior->number] = satellite_exposure(e, prior);
    }
    return true;
}

/* Three faulty blocks, or a constellation that is no block; eq. (26). Also fills in each unit's chance. */
static double never_listed(const epoch *e)
{
    const rtraim_history *history = &e->work->history;
    event_sums members[RTRAIM_MAX_CONSTELLATIONS] = {{0, 0, 0}}, blocks = {0, 0, 0};
    double rare = 0, *chances = e->work->chances;
    uint64_t seen = 0;
    for (int number = 0; number < RTRAIM_NUMBERS; number++) {
        const int place = history->member_of[number] - 1;
        chances[number] = history->satellite_exposure[number];
        if (place < 0) continue;
        seen |= bit(place);
        add_event(&members[place], chances[number]);
        if (!history->is_block[place]) add_event(&blocks, chances[number]);
    }
    for (int place = 0; place < history->constellation_count; place++) {
        chances[WIDE + place] = history->constellation_exposure[place] + members[place].pairs;
        chances[ANY + place] = history->constellation_exposure[place] + members[place].singles;
        if (!(seen & bit(place))) continue;
        if (history->is_block[place]) add_event(&blocks, chances[ANY + place]);
        else rare += history->constellation_exposure[place];
    }
    return rare + blocks.triples;
}

bool rtraim_open_ledger(epoch *e, const rtraim_history *past, double time_s)
{
    rtraim_history *history = &e->work->history;
    if (past) *history = *past;
    else memset(history, 0, sizeof *history);
    forget_before(history, time_s);
    e->until_s = time_s + 3600 * e->policy->t_exp_h;
    for (int c = 0; c < e->constellation_count; c++)
        if (!record_sighting(e, &e->constellations[c])) return false;
    e->ledger_total = never_listed(e);
    for (int k = 0; k < history->unmonitored_count; k++) e->ledger_total += chance_of(e, history->unmonitored[k]);
    return true;
}

/* Renews a fault's entry, or makes one if that keeps within these limits. */
static bool enter_within(epoch *e, uint32_t fault, double most_total, int most_entries)
{
    rtraim_history *history = &e->work->history;
    int place = 0;
    while (place < history->unmonitored_count && history->unmonitored[place] != fault) place++;
    if (place == history->unmonitored_count) {
        if (place >= most_entries || !(e->ledger_total + chance_of(e, fault) <= most_total)) return false;
        e->ledger_total += chance_of(e, fault);
        history->unmonitored[history->unmonitored_count++] = fault;
    }
    history->unmonitored_until_s[place] = e->until_s;
    return true;
}

void rtraim_enter_fault(epoch *e, uint32_t fault)
{
    /* What cannot be remembered cannot be paid for. */
    if (!enter_within(e, fault, INFINITY, RTRAIM_MAX_UNMONITORED)) e->ledger_total = 1;
}

/* Returns how many weak modes there are. Equally weak ones keep their order. */
static int sort_weak_modes(const epoch *e)
{
    const rtraim_candidate *candidates = e->work->candidates;
    int16_t *order = e->work->weakest_first;
    int count = 0;
    for (int16_t k = 0; k < e->mode_count; k++) {
        if (!candidates[k].weak) continue;
        int place = count++;
        for (; place > 0 && candidates[order[place - 1]].strength > candidates[k].strength; place--)
            order[place] = order[place - 1];
        order[place] = k;
    }
    return count;
}

/* Takes the weakest modes off the list, as far as they fit. */
void rtraim_leave_out_weakest(epoch *e)
{
    rtraim_decision_workspace *work = e->work;
    const int weak_count = sort_weak_modes(e);
    int kept = 0;
    for (int k = 0; k < weak_count; k++) {
        rtraim_candidate *candidate = &work->candidates[work->weakest_first[k]];
        const bool needed = candidate->strength == 0;
        candidate->monitored = !enter_within(e, candidate->fault, e->policy->p_thres * (needed ? 1 : BY_CHOICE),
                                             needed ? RTRAIM_MAX_UNMONITORED : ENTRIES_BY_CHOICE);
    }
    for (int k = 0; k < e->mode_count; k++) {
        if (!work->candidates[k].monitored) continue;
        work->candidates[kept] = work->candidates[k];
        work->modes[kept++] = work->modes[k];
    }
    e->mode_count = kept;
}

/* What the levels are charged: past P_THRES, all of the budget. */
double rtraim_ledger_charge(const epoch *e)
{
    const rtraim_policy *policy = e->policy;
    if (e->ledger_total <= policy->p_thres) return policy->p_thres;
    return larger(e->ledger_total, policy->settings.phmi_vert + policy->settings.phmi_hor);
}
