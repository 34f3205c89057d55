/* The solutions that leave out the satellites of a fault mode.
 *
 * With R = I − G·S the matrix that takes ranges to residuals, leaving out satellite a is the rank-one
 * downdate S' = S − u·R_a, with u = S_a / R_aa. Nearly all modes remove one or two satellites, and
 * cost a few dozen operations. R_aa goes to zero as the subset loses rank, so it also tells when a
 * downdate has lost its precision; then, and for larger modes, the subset is solved directly. */
#include "rtraim_internal.h"

/* The subset's condition is at most the full set's over the product of the pivots. Under this limit
 * it is observable, and nine digits are left. */
#define DOWNDATE_LIMIT 1e7
#define MIN_DRIVING_PRIOR 1e-11 /* a mode less likely than this does not drive the level */
#define TIE (1 + 1e-9)          /* subsets this close are equally weak, and the first is taken */

void rtraim_prepare_downdates(const problem *p)
{
    rtraim_workspace *work = p->work;
    for (int a = 0; a < p->count; a++) {
        if (p->excluded >> a & 1) continue;
        const int clock = p->satellites[a].clock;
        const double per_weight = 1 / work->clocks[clock].weight;
        double design[LANES], *row = work->to_residual[a];
        centred_design(&p->satellites[a], work->clocks, design);
        for (int i = 0; i < p->count; i++) {
            const double *column = work->least_squares[i];
            const double by_clock =
                p->satellites[i].clock == clock ? weight_without(p, p->excluded, i) * per_weight : 0;
            row[i] =
                -(design[EAST] * column[EAST] + design[NORTH] * column[NORTH] + design[UP] * column[UP] + by_clock);
        }
        row[a] += 1;
    }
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

static inline bool downdate(const problem *p, uint64_t leaving, subset *s)
{
    const uint64_t rest = leaving & (leaving - 1);
    if (leaving == 0 || (rest & (rest - 1)) != 0) return false;
    const int a = lowest_bit(leaving), b = rest ? lowest_bit(rest) : a;
    if (b >= p->count) return false;
    const double *row_a = p->work->to_residual[a], *row_b = p->work->to_residual[b];
    const double determinant = rest ? row_a[a] * row_b[b] - row_a[b] * row_b[a] : row_a[a];
    if (!(smaller(determinant, row_a[a]) * DOWNDATE_LIMIT > p->condition)) return false;

    /* The second downdate works on what the first has left; the two are then written as one. */
    const double per_pivot_a = 1 / row_a[a], per_pivot_b = rest ? row_a[a] / determinant : 0;
    const double *column_a = p->work->least_squares[a], *column_b = p->work->least_squares[b];
    for (int q = 0; q < LANES; q++) {
        const double first = column_a[q] * per_pivot_a;
        const double left_b = column_b[q] - first * row_a[b], second = left_b * per_pivot_b;
        s->var_m2[q] = p->var_m2[q] + first * column_a[q] * p->satellites[a].var_int_m2 +
                       second * left_b * p->satellites[b].var_int_m2;
        s->gain_a[q] = first - second * row_b[a] * per_pivot_a;
        s->gain_b[q] = second;
    }
    s->a = a;
    s->b = b;
    return true;
}

bool rtraim_solve_subset(const problem *p, uint64_t removed, subset *s)
{
    if (downdate(p, removed & ~p->excluded, s)) return true;
    s->a = -1;
    return !isinf(rtraim_solve_directly(p, removed | p->excluded, p->work->subset_clocks, p->work->subset, s->var_m2));
}

bool rtraim_survey_subsets(const problem *p, double most_var_m2[AXES], int weakest[AXES])
{
    double driving_var_m2[AXES] = {0};
    for (int q = 0; q < AXES; q++) {
        most_var_m2[q] = p->var_m2[q];
        weakest[q] = -1;
    }
    bool all_observable = true;
    for (int k = 0; k < p->option->mode_count; k++) {
        const rtraim_mode *mode = &p->option->modes[k];
        subset s; /* inlined on this copy, the downdate leaves out the gains */
        if (!downdate(p, mode->removed & ~p->excluded, &s)) {
            subset direct;
            const bool observable = rtraim_solve_subset(p, mode->removed, &direct);
            all_observable &= observable;
            if (!observable) continue;
            for (int q = 0; q < AXES; q++) s.var_m2[q] = direct.var_m2[q];
        }
        for (int q = 0; q < AXES; q++) {
            if (s.var_m2[q] <= driving_var_m2[q]) continue;
            most_var_m2[q] = larger(most_var_m2[q], s.var_m2[q]);
            if (mode->prior < MIN_DRIVING_PRIOR || s.var_m2[q] <= driving_var_m2[q] * TIE) continue;
            driving_var_m2[q] = s.var_m2[q];
            weakest[q] = k;
        }
    }
    return all_observable;
}

void rtraim_write_subset(const problem *p, const subset *s)
{
    if (s->a < 0) return; /* the direct solution is there already */
    rtraim_workspace *work = p->work;
    const subset local = *s; /* the stores below cannot alias a copy, so it stays in registers */
    for (int i = 0; i < p->count; i++) {
        const double by_a = work->to_residual[local.a][i], by_b = work->to_residual[local.b][i];
        for (int q = 0; q < LANES; q++)
            work->subset[i][q] = work->least_squares[i][q] - local.gain_a[q] * by_a - local.gain_b[q] * by_b;
    }
}
