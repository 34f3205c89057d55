"""The operations: their risk budgets and alert limits."""

from dataclasses import dataclass
from enum import StrEnum

from rtraim.integrity.settings import Budget, HplMethod, Limits


class Operation(StrEnum):
    RNP_0_1 = "rnp0.1"
    RNP_0_3 = "rnp0.3"
    LPV_200 = "lpv200"
    HARBOUR = "harbour"


@dataclass(frozen=True)
class Requirements:
    budget: Budget
    limits: Limits
    exposure_bound: bool  # the refinement assumes a steady geometry, which an hour does not give
    hpl: HplMethod = HplMethod.DIRECT


# The ADD says 1e-5. A satellite with P_sat = 1e-5 has a mode prior just under that, since the others
# must be healthy, and would drop out of the EMT.
_P_EMT = 0.99e-5

HORIZONTAL_BUDGET = Budget(
    phmi_vert=1e-9,
    phmi_hor=9.9e-8,
    pfa_vert=1e-9,
    pfa_hor=5e-7,
    n_es_int=450,
    n_es_cont=450,
    p_emt=_P_EMT,
    sigma_acc_max_east_m=60,
    sigma_acc_max_north_m=60,
    sigma_acc_max_up_m=10,
    p_thres=9e-8,
    p_exc_thres=9e-7,
    f_c=0.05,
    t_exp_h=1,
)

VERTICAL_BUDGET = Budget(
    phmi_vert=9.8e-8,
    phmi_hor=2e-9,
    pfa_vert=3.9e-6,
    pfa_hor=9e-8,  # the ADD's figure; Stanford's MAAST has 9e-7
    n_es_int=25,
    n_es_cont=25,
    p_emt=_P_EMT,
    sigma_acc_max_east_m=3,
    sigma_acc_max_north_m=3,
    sigma_acc_max_up_m=1.86,
    p_thres=6e-8,
    p_exc_thres=1,
    f_c=0.01,
    t_exp_h=1 / 24,
)

# IMO A.915(22), coastal waters and port approach: a risk of 1e-5 and a continuity of 99.97 % over 3 h, 10 s to
# alert, and 10 m of accuracy at 95 %. As for RNP, false alerts get half of the continuity budget.
MARITIME_BUDGET = Budget(
    phmi_vert=1e-7,
    phmi_hor=9.9e-6,
    pfa_vert=1e-6,
    pfa_hor=1.49e-4,
    n_es_int=1080,
    n_es_cont=1080,
    p_emt=_P_EMT,
    sigma_acc_max_east_m=4,
    sigma_acc_max_north_m=4,
    sigma_acc_max_up_m=10,
    p_thres=5e-6,  # three hours of unmonitored faults fit in half the risk, and the levels get the rest
    p_exc_thres=9e-7,
    f_c=0.05,
    t_exp_h=3,
)

REQUIREMENTS = {
    Operation.RNP_0_1: Requirements(HORIZONTAL_BUDGET, Limits(hal_m=185.0), exposure_bound=False),
    Operation.RNP_0_3: Requirements(HORIZONTAL_BUDGET, Limits(hal_m=556.0), exposure_bound=False),
    Operation.LPV_200: Requirements(VERTICAL_BUDGET, Limits(40.0, 35.0, 15.0, 1.87), exposure_bound=True),
    Operation.HARBOUR: Requirements(MARITIME_BUDGET, Limits(hal_m=25.0), exposure_bound=False, hpl=HplMethod.DISC),
}
