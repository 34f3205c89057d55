/* The solutions that leave out one or two satellites more than a base, which was solved directly.
 *
 * With R = I − G·S the matrix that takes rows to residuals, leaving out the rows M is the downdate
 * S' = S − S_M·R_MM⁻¹·R_M. It costs a few dozen operations. The pivots of R_MM go to zero as the subset
 * loses rank, so they also tell when a downdate has lost its precision; the subset is then solved directly. */
#include "rtraim_internal.h"

/* The subset's condition is at most the base's over the product of the pivots. Under this limit
 * it is observable, and nine digits are left. */
#define DOWNDATE_LIMIT 1e7
#define ZERO_PIVOT 1e-8
#define CANCELLATION 1e-6 /* a χ² that falls to this fraction of the base's has too few digits left */

static void empty_pool(problem *p)
{
    p->pooled = 0;
    memset(p->work->pooled_at, -1, (size_t)p->row_count * sizeof p->work->pooled_at[0]);
}

bool rtraim_set_base(problem *p, uint64_t removed)
{
    if (p->work->base.removed == removed) return p->work->base.observable;
    empty_pool(p);
    return rtraim_solve_directly(p, removed, &p->work->base);
}

static void pool_row(problem *p, int row)
{
    rtraim_scratch *work = p->work;
    double response[RTRAIM_UNKNOWN_SLOTS], *to_residual = work->pool + p->pooled;
    work->pooled_at[row] = p->pooled;
    p->pooled += p->slots;
    EACH_LANE(j, l, p->stride) response[j + l] = 0;
    for (int j = 0; j < p->unknowns; j++) {
        const double entry = work->design[j].entry[row];
        if (entry != 0) add_scaled(response, entry, work->base.covariance + j * p->stride, p->stride);
    }
    memset(to_residual, 0, (size_t)p->slots * sizeof *to_residual);
    rtraim_subtract_correction(p, response, to_residual);
    multiply(to_residual, work->base.kept, p->slots);
    to_residual[row] += 1;
}

static int states_left_empty(const problem *p, uint64_t removed)
{
    int count = 0;
    for (int j = 0; j < p->state_count; j++) {
        const rtraim_column *column = &p->work->design[j];
        count += p->work->base.solved[j] && !column->has_prior && !(column->satellites & ~removed);
    }
    return count;
}

/* Solves R_MM by its LDLᵀ factors, and returns the product of the pivots. A pivot of zero is passed over: that is
 * right for the last row of a clock, which moves nothing else. `count` is a constant wherever this is inlined. */
static inline double eliminate(subset *s, const int count)
{
    const rtraim_solved *from = s->from;
    double block[MAX_DOWNDATES][MAX_DOWNDATES], column[MAX_DOWNDATES][LANES], determinant = 1;
    for (int a = 0; a < count; a++) {
        for (int b = a; b < count; b++) block[a][b] = s->to_residual[a][s->row[b]];
        for (int q = 0; q < AXES; q++) column[a][q] = from->gains.axis[q][s->row[a]];
        column[a][CHI_SQUARE] = from->fitted ? from->residual[s->row[a]] : 0;
    }
    for (int a = 0; a < count; a++) {
        const bool zero = !(block[a][a] > ZERO_PIVOT);
        const double per_pivot = zero ? 0 : 1 / block[a][a];
        s->dropped_states += zero;
        determinant *= zero ? 1 : block[a][a];
        for (int q = 0; q < LANES; q++) {
            s->gain[a][q] = column[a][q] * per_pivot;
            s->var_m2[q] += s->gain[a][q] * column[a][q];
        }
        s->cov_east_north_m2 += s->gain[a][EAST] * column[a][NORTH];
        for (int b = a + 1; b < count; b++) {
            const double factor = block[b][a] = block[a][b] * per_pivot;
            for (int c = b; c < count; c++) block[b][c] -= factor * block[a][c];
            for (int q = 0; q < LANES; q++) column[b][q] -= factor * column[a][q];
        }
    }
    for (int a = count - 2; a >= 0; a--)
        for (int b = a + 1; b < count; b++)
            for (int q = 0; q < LANES; q++) s->gain[a][q] -= block[b][a] * s->gain[b][q];
    return determinant;
}

static inline void start_from(const problem *p, rtraim_solved *from, subset *s)
{
    s->from = from;
    s->count = s->dropped_states = 0;
    for (int q = 0; q < AXES; q++) s->var_m2[q] = position_covariance(p, from, q, q);
    s->var_m2[CHI_SQUARE] = 0;
    s->cov_east_north_m2 = position_covariance(p, from, EAST, NORTH);
}

static bool downdate(problem *p, uint64_t removed, subset *s)
{
    rtraim_scratch *work = p->work;
    const uint64_t leaving = removed & ~work->base.removed & p->with_row[0];
    if (!work->base.observable || work->base.removed & ~removed || without_lowest(without_lowest(leaving)))
        return false;
    if (p->pooled + MAX_DOWNDATES * p->slots > (int)(sizeof work->pool / sizeof work->pool[0])) empty_pool(p);
    start_from(p, &work->base, s);
    int count = 0;
    for (uint64_t left = leaving; left; left = without_lowest(left)) {
        const int satellite = lowest_bit(left);
        s->row[count++] = work->rows_of[satellite][0];
        if (p->with_row[1] & bit(satellite)) s->row[count++] = work->rows_of[satellite][1];
    }
    for (int a = 0; a < count; a++) {
        if (work->pooled_at[s->row[a]] < 0) pool_row(p, s->row[a]);
        s->to_residual[a] = work->pool + work->pooled_at[s->row[a]];
    }
    s->count = count;
    if (count == 0) return true;
    const double determinant = count == 1   ? eliminate(s, 1)
                               : count == 2 ? eliminate(s, 2)
                               : count == 3 ? eliminate(s, 3)
                                            : eliminate(s, 4);
    if (determinant * DOWNDATE_LIMIT > work->base.condition &&
        (s->dropped_states == 0 || s->dropped_states == states_left_empty(p, removed)))
        return true;
    /* Rows that each take a clock with them move nothing, however poor the sky is. */
    start_from(p, &work->base, s);
    return states_left_empty(p, removed) == count;
}

static bool solve_afresh(const problem *p, uint64_t removed, subset *s)
{
    if (!rtraim_solve_directly(p, removed, &p->work->spare)) return false;
    start_from(p, &p->work->spare, s);
    return true;
}

bool rtraim_solve_subset(problem *p, uint64_t removed, subset *s)
{
    return downdate(p, removed, s) || solve_afresh(p, removed, s);
}

bool rtraim_fit_subset(problem *p, uint64_t removed, subset_fit *fit)
{
    rtraim_solved *base = &p->work->base;
    subset s;
    if (base->observable) rtraim_fit_solved(p, base);
    const bool precise = downdate(p, removed, &s) && s.var_m2[CHI_SQUARE] <= (1 - CANCELLATION) * base->chi_square;
    if (!precise && !solve_afresh(p, removed, &s)) return false;
    rtraim_fit_solved(p, s.from);
    fit->chi_square = s.from->chi_square - s.var_m2[CHI_SQUARE];
    fit->freedom = s.from->freedom - s.count + s.dropped_states;
    for (int q = 0; q < AXES; q++) {
        fit->step_enu_m[q] = p->work->all_in_view[p->state_count + q] + s.from->correction[p->state_count + q];
        for (int a = 0; a < s.count; a++) fit->step_enu_m[q] -= s.gain[a][q] * s.from->residual[s.row[a]];
    }
    return true;
}

/* Two rows at a time; an odd one is paired with itself at no gain. */
static inline void subtract_pair(double *restrict out, const double *restrict start, const double *restrict one,
                                 double one_gain, const double *restrict other, double other_gain, int count)
{
    EACH_LANE(i, l, count) out[i + l] = start[i + l] - one_gain * one[i + l] - other_gain * other[i + l];
}

const rtraim_gains *rtraim_subset_gains(const problem *p, const subset *s)
{
    const rtraim_gains *start = &s->from->gains;
    for (int a = 0; a < s->count; a += 2) {
        rtraim_gains *out = a + 2 < s->count ? &p->work->difference : &p->work->subset;
        const int b = a + 1 < s->count ? a + 1 : a;
        for (int q = 0; q < AXES; q++)
            subtract_pair(out->axis[q], start->axis[q], s->to_residual[a], s->gain[a][q], s->to_residual[b],
                          b == a ? 0 : s->gain[b][q], p->slots);
        start = out;
    }
    return start;
}
