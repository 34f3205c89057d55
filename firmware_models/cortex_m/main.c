/* The whole integrity decision as firmware. It takes a policy and then one sky after another from the
 * host, and answers each with the decision and its cost. Numbers travel as doubles and masks as
 * 64 bits, in the order in which image.py packs and unpacks them.
 */
#include "board.h"
#include "rtraim_decision.h"

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))

static rtraim_policy policy;
static rtraim_row rows[RTRAIM_MAX_ROWS];
static rtraim_prior priors[RTRAIM_MAX_SATELLITES];
static uint64_t groups[RTRAIM_MAX_GROUPS];
static rtraim_sky sky = {.rows = rows, .priors = priors, .groups = groups};
static double time_s;

static rtraim_decision_workspace workspace;
static rtraim_memory memories[2];
static rtraim_decision decision;
static rtraim_status status;

static void decide(void)
{
    static int newest;
    status = rtraim_decide(&sky, &policy, time_s, &memories[newest], &workspace, &decision, &memories[!newest]);
    newest = !newest;
}

static void receive(void *item, size_t size)
{
    if (!host_read(item, size))
        host_exit("the input is cut short");
}

static double number(void)
{
    double value;
    receive(&value, sizeof value);
    return value;
}

static int count(int most)
{
    const double value = number();
    if (!(value >= 0 && value <= most))
        host_exit("the sky is larger than this image's limits");
    return (int)value;
}

static void receive_policy(void)
{
    rtraim_settings *settings = &policy.settings;
    settings->phmi_vert = number();
    settings->phmi_hor = number();
    settings->pfa_vert = number();
    settings->pfa_hor = number();
    settings->n_es_int = number();
    settings->n_es_cont = number();
    settings->p_emt = number();
    receive(settings->sigma_acc_max_enu_m, sizeof settings->sigma_acc_max_enu_m);
    settings->hal_m = number();
    settings->val_m = number();
    settings->emt_limit_m = number();
    settings->hpl_method = (rtraim_hpl_method)number();
    settings->estimator = (rtraim_estimator)number();
    settings->exposure_bound = number() != 0;
    settings->max_solver_iterations = (int)number();
    policy.p_thres = number();
    policy.t_exp_h = number();
    policy.hold_s = number();
    policy.exclusion = (rtraim_exclusion)number();
    policy.max_fault_modes = (int)number();
    policy.max_exclusion_trials = (int)number();
}

static void receive_row(rtraim_row *row)
{
    receive(row->los_enu, sizeof row->los_enu);
    row->var_int_m2 = number();
    row->var_acc_m2 = number();
    row->b_nom_m = number();
    row->b_cont_m = number();
    row->residual_m = number();
    row->satellite = (int)number();
    for (int state = 0; state < sky.state_count; state++)
        row->states[state] = number();
}

static void receive_prior(rtraim_prior *prior)
{
    prior->constellation = (uint8_t)number();
    prior->number = (uint8_t)number();
    prior->p_sat = number();
    prior->mfd_sat_h = number();
    prior->p_const = number();
    prior->mfd_const_h = number();
    prior->sigma_ura_m = number();
}

static void receive_sky(void)
{
    sky.row_count = count(LENGTH(rows));
    sky.state_count = count(LENGTH(rows->states));
    sky.satellite_count = count(LENGTH(priors));
    sky.group_count = count(LENGTH(groups));
    for (int i = 0; i < sky.row_count; i++)
        receive_row(&rows[i]);
    for (int i = 0; i < sky.satellite_count; i++)
        receive_prior(&priors[i]);
    for (int i = 0; i < sky.group_count; i++)
        receive(&groups[i], sizeof *groups);
}

static void answer(cost taken)
{
    const rtraim_result *result = &decision.chosen.result;
    const double *step_m = result->solution.step_enu_m;
    const rtraim_levels *levels = &result->levels;
    const uint64_t wholes[] = {
        taken.instructions,       taken.stack_bytes,          status == RTRAIM_OK,          decision.consistent,
        decision.chosen.excluded, decision.chosen.limited_by, (uint64_t)result->mode_count,
    };
    const double figures[] = {
        step_m[0], step_m[1], step_m[2], levels->hpl_m, levels->vpl_m, levels->emt_m, decision.test_ratio,
    };
    host_write(wholes, sizeof wholes);
    host_write(figures, sizeof figures);
}

int main(void)
{
    receive_policy();
    while (host_read(&time_s, sizeof time_s)) {
        receive_sky();
        const cost taken = measure(decide);
        if (status == RTRAIM_BAD_INPUT)
            host_exit("the kernel refused the sky or the policy");
        answer(taken);
    }
    return 0;
}
