"""What I/NAV and F/NAV sets have in common."""

from rtraim.navigation.kepler import within

IN_DATE_S = (0, 14_400)
ON_AIR_S = (660, 1259)
LAST_SISA_INDEX = 125  # the rest are spare, or mean that there is no prediction

is_plausible = within(e=(0, 0.2), sqrt_a=(5250, 5480))  # which admits the two eccentric satellites
