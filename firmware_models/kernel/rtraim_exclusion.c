/* Detection and exclusion on measurements: which option to report. */
#include "rtraim_epoch.h"

#define LOG_FALSE_ALERT 25.328436022934504 /* −ln 1e-11, per epoch: under 1 % of any operation's budget */
#define MAX_REFUSALS 4                     /* of options that pass their tests: each has cost a whole evaluation */
#define TIE (1 + 1e-6)                     /* either of two satellites on one clock explains the same; take the first */

/* A net for faults outside the mode list. An extra test can only lower the integrity risk.
 *
 * The threshold is Laurent and Massart's bound, P(χ² > k + 2√(kx) + 2x) ≤ exp(−x), and its root is raised
 * by the most that the nominal biases can add. With a caller's list, k allows for one clock only. */
static double chi_square_ratio(const epoch *e, uint64_t excluded, double chi_square, int freedom)
{
    const problem *p = &e->p;
    const int rows = p->row_count - count_bits(excluded & p->with_row[0]) - count_bits(excluded & p->with_row[1]);
    const double k = e->sky->modes ? larger(freedom, rows - 4) : freedom;
    return sqrt(larger(chi_square, 0)) /
           (sqrt(k + 2 * sqrt(k * LOG_FALSE_ALERT) + 2 * LOG_FALSE_ALERT) + p->continuity_biases);
}

/* Puts an option that has a solution among the trials, which stay sorted. Returns their new count. */
static int add_trial(epoch *e, int option, int count)
{
    const uint64_t excluded = e->work->options[option].excluded;
    rtraim_trial *trials = e->work->trials;
    subset_fit fit;
    rtraim_set_base(&e->p, 0);
    if (!rtraim_fit_subset(&e->p, excluded, &fit)) return count;
    const rtraim_trial trial = {option,
                                rtraim_implausibility(fit.chi_square, count_bits(excluded)),
                                chi_square_ratio(e, excluded, fit.chi_square, fit.freedom),
                                {fit.step_enu_m[EAST], fit.step_enu_m[NORTH], fit.step_enu_m[UP]}};
    int place = count;
    for (; place > 0 && trials[place - 1].implausibility > trial.implausibility * TIE; place--)
        trials[place] = trials[place - 1];
    trials[place] = trial;
    return count + 1;
}

/* A group's members change, so it may be that no option removes all that is held. */
static int rank_those_that_remove(epoch *e, uint64_t held)
{
    const rtraim_choice *options = e->work->options;
    int most = 0, count = 0;
    for (int j = 1; j < e->option_count; j++)
        if (count_bits(options[j].excluded & held) > most) most = count_bits(options[j].excluded & held);
    for (int j = 1; j < e->option_count; j++)
        if (count_bits(options[j].excluded & held) == most) count = add_trial(e, j, count);
    return count;
}

static bool passes_its_tests(epoch *e, int option)
{
    /* That search may end at an estimator that passes where least squares did not. */
    e->p.stop_at_failure = uses_discs(&e->p) || e->p.settings->estimator != RTRAIM_WHEN_NEEDED;
    const bool passes = rtraim_solve_option(e, option, NULL) && e->p.result.test_ratio <= 1;
    e->p.stop_at_failure = false;
    return passes;
}

/* An option with no level has too little redundancy for its tests to mean anything. */
static bool is_credible(epoch *e)
{
    return !isinf(e->p.result.levels.hpl_m + e->p.result.levels.vpl_m) && !rtraim_has_rival(e);
}

/* Puts the first consistent trial into the decision, and tells whether there was one. A disc level depends
 * on the measurements, so the search goes on for one that meets the HAL; with `only_within_hal` no other will do. */
static bool take_first_consistent(epoch *e, int count, bool only_within_hal, rtraim_decision *decision)
{
    const bool refusals_count = uses_discs(&e->p) || !e->sky->modes;
    int tried = 0, refusals = 0;
    bool found = false;
    for (const rtraim_trial *trial = e->work->trials; trial < e->work->trials + count; trial++) {
        if (!(trial->chi_square_ratio <= 1)) continue;
        if (tried++ == e->policy->max_exclusion_trials || (refusals == MAX_REFUSALS && refusals_count)) {
            decision->trials_capped = true;
            break;
        }
        if (!passes_its_tests(e, trial->option)) continue;
        refusals++;
        const bool too_high = uses_discs(&e->p) && e->p.result.levels.hpl_m > e->p.settings->hal_m;
        if ((too_high && (found || only_within_hal)) || !is_credible(e)) continue;
        rtraim_report_option(e, trial->option, &decision->chosen);
        decision->test_ratio = larger(e->p.result.test_ratio, trial->chi_square_ratio);
        found = true;
        if (!too_high) break;
    }
    return found;
}

static bool one_satellite_explains(epoch *e)
{
    int count = 0;
    for (int j = 1; j < e->option_count; j++)
        if (count_bits(e->work->options[j].excluded) == 1) count = add_trial(e, j, count);
    for (const rtraim_trial *trial = e->work->trials; trial < e->work->trials + count; trial++)
        if (trial->chi_square_ratio <= 1) return passes_its_tests(e, trial->option) && is_credible(e);
    return false;
}

/* What no position and no measurements can go below. */
double rtraim_least_hpl_m(const rtraim_evaluation *evaluation)
{
    double least_m = evaluation->discs ? 0 : evaluation->result.levels.hpl_m;
    for (int k = 0; k < evaluation->disc_count; k++) least_m = larger(least_m, evaluation->discs[k].radius_h_m);
    return least_m;
}

/* The first consistent option, likeliest first, among those that remove the satellites in `held`.
 * Every option has its own share of the budget, so the total risk is bounded whichever is picked. */
bool rtraim_choose(epoch *e, uint64_t held, rtraim_decision *decision)
{
    const rtraim_evaluation *chosen = &decision->chosen;
    const double hal_m = e->p.settings->hal_m, *likeliest_m = chosen->result.solution.step_enu_m;
    rtraim_solve_option(e, 0, NULL);
    rtraim_report_option(e, 0, &decision->chosen);
    decision->test_ratio = larger(chosen->result.test_ratio, chi_square_ratio(e, 0, e->p.chi_square, e->p.freedom));
    const bool detected = !(decision->test_ratio <= 1), passes = !detected && !held;

    decision->consistent = passes;
    if (!passes || (rtraim_least_hpl_m(chosen) < hal_m && hal_m < chosen->result.levels.hpl_m)) {
        const int count = rank_those_that_remove(e, held);
        decision->consistent |= take_first_consistent(e, count, passes, decision);
        if (!decision->consistent && count > 0) likeliest_m = e->work->trials[0].step_enu_m;
    }
    memcpy(decision->likeliest_enu_m, likeliest_m, sizeof decision->likeliest_enu_m);
    return detected && decision->consistent &&
           !(held && count_bits(chosen->excluded) > 1 && one_satellite_explains(e));
}
