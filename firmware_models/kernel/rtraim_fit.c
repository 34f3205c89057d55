/* Weighted least squares for one set of satellites; eqs. (3) and (4).
 *
 * A clock's column is zero outside its constellation's rows, and every product keeps to the rest. */
#include "rtraim_internal.h"

#define OBSERVABILITY_LIMIT 1e9 /* on trace(position covariance)·Σ weights */
#define DEPENDENT 1e-11 /* a state with no more of its weight left, once the earlier ones are known, is dropped */

static void form_normal_matrix(const problem *p, rtraim_solved *s)
{
    double *normal = s->covariance, *masked = s->residual;
    memset(normal, 0, (size_t)(p->unknowns * p->stride) * sizeof *normal);
    for (int j = 0; j < p->unknowns; j++) {
        const rtraim_column *one = &p->work->design[j];
        if (!(one->satellites & ~s->removed) && !one->has_prior) continue;
        for (int i = one->first; i < one->end; i++) masked[i] = one->entry[i] * s->kept[i];
        for (int k = 0; k <= j; k++) {
            const rtraim_column *other = &p->work->design[k];
            if (!(one->satellites & other->satellites & ~s->removed) && !(one->has_prior && other->has_prior)) continue;
            const int first = one->first > other->first ? one->first : other->first;
            const int end = one->end < other->end ? one->end : other->end;
            normal[j * p->stride + k] = normal[k * p->stride + j] =
                dot(masked + first, other->entry + first, end - first);
        }
    }
}

/* Inverts in place by the sweep operator. An unknown that cannot be solved, such as a clock that has lost
 * its satellites, gets a row and a column of zeros. Returns the most that any pivot shrank. */
static double invert(const problem *p, rtraim_solved *s)
{
    double *matrix = s->covariance, *diagonal = s->correction, pivot_row[RTRAIM_UNKNOWN_SLOTS], shrinkage = 1;
    const int stride = p->stride;
    for (int j = 0; j < p->unknowns; j++) diagonal[j] = matrix[j * stride + j];
    for (int j = 0; j < p->unknowns; j++) {
        const double pivot = matrix[j * stride + j];
        s->solved[j] = pivot > larger(DEPENDENT * diagonal[j], 1e-100);
        s->freedom -= s->solved[j];
        if (diagonal[j] == 0) continue;
        const double per_pivot = s->solved[j] ? 1 / pivot : 0;
        shrinkage = larger(shrinkage, diagonal[j] * per_pivot);
        EACH_LANE(k, l, stride) pivot_row[k + l] = matrix[j * stride + k + l];
        for (int k = 0; k < p->unknowns; k++) {
            if (k == j || pivot_row[k] == 0) continue;
            const double scaled = pivot_row[k] * per_pivot;
            add_scaled(matrix + k * stride, -scaled, pivot_row, stride);
            matrix[k * stride + j] = matrix[j * stride + k] = scaled;
        }
        matrix[j * stride + j] = -per_pivot;
    }
    EACH_LANE(k, l, p->unknowns * stride) matrix[k + l] = -matrix[k + l];
    return shrinkage;
}

static void form_gains(const problem *p, rtraim_solved *s)
{
    for (int q = 0; q < AXES; q++) {
        double *gains = s->gains.axis[q];
        const double *covariance = s->covariance + (p->state_count + q) * p->stride;
        memset(gains, 0, (size_t)p->slots * sizeof *gains);
        for (int j = 0; j < p->unknowns; j++) {
            const rtraim_column *c = &p->work->design[j];
            if (s->solved[j]) add_scaled(gains + c->first, covariance[j], c->entry + c->first, c->end - c->first);
        }
        multiply(gains, s->kept, p->slots);
    }
}

bool rtraim_solve_directly(const problem *p, uint64_t removed, rtraim_solved *s)
{
    double weight = 0, trace_m2 = 0;
    s->removed = removed;
    s->observable = s->fitted = false;
    s->freedom = p->row_count - count_bits(removed & p->with_row[0]) - count_bits(removed & p->with_row[1]);
    if (s->freedom < AXES) return false;
    for (int i = 0; i < p->row_count; i++) {
        s->kept[i] = (p->work->satellite_of[i] & removed) == 0;
        weight += s->kept[i] * p->work->position_weight[i];
    }
    for (int i = p->row_count; i < p->slots; i++) s->kept[i] = 0;

    form_normal_matrix(p, s);
    const double shrinkage = invert(p, s);
    for (int q = 0; q < AXES; q++) {
        if (!s->solved[p->state_count + q]) return false;
        trace_m2 += position_covariance(p, s, q, q);
    }
    if (s->freedom < 0 || !(trace_m2 * weight < OBSERVABILITY_LIMIT)) return false;
    s->condition = larger(trace_m2 * weight, shrinkage);
    form_gains(p, s);
    return s->observable = true;
}

void rtraim_subtract_correction(const problem *p, const double *correction, double *residual)
{
    for (int j = 0; j < p->unknowns; j++) {
        const rtraim_column *c = &p->work->design[j];
        add_scaled(residual + c->first, -correction[j], c->entry + c->first, c->end - c->first);
    }
}

void rtraim_fit_solved(const problem *p, rtraim_solved *s)
{
    if (s->fitted) return;
    EACH_LANE(i, l, p->slots) s->residual[i + l] = p->work->residual[i + l] * s->kept[i + l];
    memset(s->correction, 0, (size_t)p->stride * sizeof(double));
    for (int j = 0; j < p->unknowns; j++) {
        const rtraim_column *c = &p->work->design[j];
        const double pull = dot(c->entry + c->first, s->residual + c->first, c->end - c->first);
        add_scaled(s->correction, pull, s->covariance + j * p->stride, p->stride);
    }
    rtraim_subtract_correction(p, s->correction, s->residual);
    multiply(s->residual, s->kept, p->slots);
    s->chi_square = dot(s->residual, s->residual, p->slots);
    s->fitted = true;
}
