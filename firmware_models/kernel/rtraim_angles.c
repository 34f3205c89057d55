/* Rows from azimuths and elevations, for predictions. No other file needs this one. */
#include "rtraim_internal.h"

#define RADIANS_PER_DEG 0.017453292519943295

/* Linear in the sine, and level beyond the table's ends. Even steps of elevation need no search. */
static double look_up_m2(const rtraim_elevation_table *table, double elevation_deg, double sine)
{
    int low = 0, high = table->count - 1;
    if (!(sine > table->sines[low])) return table->variances_m2[low];
    if (sine >= table->sines[high]) return table->variances_m2[high];
    const int guess = (int)larger(0, smaller(elevation_deg / 90 * high, high - 1));
    if (table->sines[guess] <= sine) low = guess;
    if (table->sines[guess + 1] > sine) high = guess + 1;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        if (table->sines[middle] <= sine) low = middle;
        else high = middle;
    }
    const double rise_m2 = table->variances_m2[high] - table->variances_m2[low];
    return rise_m2 / (table->sines[high] - table->sines[low]) * (sine - table->sines[low]) + table->variances_m2[low];
}

void rtraim_aim_row(rtraim_row *row, double azimuth_deg, double elevation_deg, const rtraim_elevation_table *local)
{
    const double azimuth = azimuth_deg * RADIANS_PER_DEG, elevation = elevation_deg * RADIANS_PER_DEG;
    row->los_enu[EAST] = cos(elevation) * sin(azimuth);
    row->los_enu[NORTH] = cos(elevation) * cos(azimuth);
    row->los_enu[UP] = sin(elevation);
    if (!local || local->count < 1) return;
    const double variance_m2 = look_up_m2(local, elevation_deg, row->los_enu[UP]);
    row->var_int_m2 += variance_m2;
    row->var_acc_m2 += variance_m2;
}
