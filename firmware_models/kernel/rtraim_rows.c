/* Takes the rows of a sky into the workspace: checked, whitened, and one column for each unknown. */
#include "rtraim_internal.h"

#define LARGEST_INPUT 1e12
#define SMALLEST_VARIANCE_M2 1e-12

static bool within(double value, double low)
{
    return value >= low && value <= LARGEST_INPUT;
}

bool rtraim_begin_rows(problem *p, rtraim_scratch *work, int row_count, int state_count)
{
    if (row_count < 0 || row_count > RTRAIM_MAX_ROWS || state_count < 0 || state_count > RTRAIM_MAX_STATES)
        return false;
    *p = (problem){.work = work, .row_count = row_count, .state_count = state_count, .tested_modes = -1};
    p->slots = RTRAIM_PADDED(row_count);
    p->unknowns = state_count + AXES;
    p->stride = RTRAIM_PADDED(p->unknowns);
    for (int j = 0; j < p->unknowns; j++) {
        rtraim_column *column = &work->design[j];
        memset(column->entry, 0, (size_t)p->slots * sizeof(double));
        column->first = column->end = 0;
        column->satellites = 0;
        column->has_prior = false;
    }
    for (int i = row_count; i < p->slots; i++)
        work->accuracy_ratio[i] = work->nominal_bias[i] = work->continuity_bias[i] = work->residual[i] = 0;
    return true;
}

static void put_entry(rtraim_column *column, int index, uint64_t satellite, double value)
{
    column->entry[index] = value;
    if (column->end == 0) column->first = index / LANES * LANES;
    column->end = RTRAIM_PADDED(index + 1);
    column->satellites |= satellite;
    column->has_prior |= satellite == 0;
}

bool rtraim_put_row(problem *p, int index, const rtraim_row *row)
{
    rtraim_scratch *work = p->work;
    if (!(within(row->var_int_m2, SMALLEST_VARIANCE_M2) && within(row->var_acc_m2, SMALLEST_VARIANCE_M2) &&
          within(row->b_nom_m, 0) && within(row->b_cont_m, 0) && within(row->residual_m, -LARGEST_INPUT) &&
          row->satellite >= RTRAIM_PRIOR_ROW && row->satellite < RTRAIM_MAX_SATELLITES))
        return false;
    const uint64_t satellite = row->satellite == RTRAIM_PRIOR_ROW ? 0 : bit(row->satellite);
    if (p->with_row[1] & satellite) return false;
    if (satellite) {
        const int earlier = (p->with_row[0] & satellite) != 0;
        p->with_row[earlier] |= satellite;
        work->rows_of[row->satellite][earlier] = (int16_t)index;
    }

    const double sigma_m = sqrt(row->var_int_m2), per_sigma = 1 / sigma_m;
    work->satellite_of[index] = satellite;
    work->sigma_m[index] = sigma_m;
    work->position_weight[index] = 0;
    work->accuracy_ratio[index] = row->var_acc_m2 * per_sigma * per_sigma;
    work->nominal_bias[index] = row->b_nom_m * per_sigma;
    work->continuity_bias[index] = row->b_cont_m * per_sigma;
    work->residual[index] = row->residual_m * per_sigma;
    p->accuracy_ratio = larger(p->accuracy_ratio, work->accuracy_ratio[index]);
    for (int j = 0; j < p->unknowns; j++) {
        const double value = j < p->state_count ? row->states[j] : -row->los_enu[j - p->state_count];
        if (value == 0) continue;
        if (!within(value, -LARGEST_INPUT)) return false;
        put_entry(&work->design[j], index, satellite, value * per_sigma);
        if (j >= p->state_count) work->position_weight[index] = per_sigma * per_sigma;
    }
    return true;
}

/* Takes that solution out of the residuals, so that large clocks cost no precision. */
rtraim_status rtraim_end_rows(problem *p, uint64_t excluded)
{
    rtraim_scratch *work = p->work;
    p->nominal_biases = sqrt(dot(work->nominal_bias, work->nominal_bias, p->slots));
    p->continuity_biases = sqrt(dot(work->continuity_bias, work->continuity_bias, p->slots));
    work->base.removed = ~excluded; /* whatever it holds is of another sky */
    if (!rtraim_set_base(p, excluded)) return RTRAIM_NO_SOLUTION;
    memset(work->all_in_view, 0, sizeof work->all_in_view);
    if (dot(work->residual, work->residual, p->slots) == 0) return RTRAIM_OK; /* as in every prediction */
    for (int pass = 0; pass < 2; pass++) { /* the second removes the rounding of the first */
        rtraim_fit_solved(p, &work->base);
        add_scaled(work->all_in_view, 1, work->base.correction, p->stride);
        rtraim_subtract_correction(p, work->base.correction, work->residual);
        work->base.fitted = false;
    }
    return RTRAIM_OK;
}

rtraim_status rtraim_load_sky(problem *p, rtraim_scratch *work, const rtraim_sky *sky)
{
    if (!rtraim_begin_rows(p, work, sky->row_count, sky->state_count)) return RTRAIM_BAD_INPUT;
    for (int i = 0; i < sky->row_count; i++)
        if (sky->rows[i].satellite >= sky->satellite_count || !rtraim_put_row(p, i, &sky->rows[i]))
            return RTRAIM_BAD_INPUT;
    return rtraim_end_rows(p, 0);
}
