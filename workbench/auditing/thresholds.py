"""Every threshold of the audit, with its reason. No rule names a study. Errors are in ln(value)."""

from typing import NamedTuple

from workbench.models.consensus import SALT_TERMS
from workbench.physics.state import HOT_K


class Zone(NamedTuple):
    """A range of temperature, in water or in brines, with a reference fit of its own."""

    judged_K: tuple[float, float]
    fitted_K: tuple[float, float]
    terms: tuple[str, ...]
    near_K: float  # how far apart two temperatures may be and still check each other
    looseness: float  # multiplies the scale of the robust loss
    of_brines: bool = False


# Below 100 C (and the few runs just above it) the reference has the consensus model's terms. Above, data are fewer
# and agree half as well, so it has fewer terms and overlaps the cool zone to steady its end. Beyond 250 C hardly two
# laboratories share a state, and nothing is judged. x in brines is set against the shipped model of pure water, with
# salt terms from the other studies. y over a brine is set against y over water, times the activity of water.
ZONES = (
    Zone(
        (270, HOT_K),
        (270, HOT_K),
        ("k_00", "k_10", "k_20", "k_01", "k_11", "k_21", "mu_01", "mu_11", "mu_02", "mu_0z", "mu_0m"),
        15,
        1,
    ),
    Zone((HOT_K, 525), (345, 535), ("k_00", "k_10", "k_01", "k_11", "mu_01", "mu_11", "mu_0m", "mu_0s"), 30, 2),
    Zone((270, 525), (270, 525), SALT_TERMS, 40, 1, of_brines=True),
)
HIGHEST_MPA = 150.0

# Two states are near if, besides temperature, they differ by less than these: a fifth of the range of x or of the
# reduced density of CO2, which are what the reference's polynomials run in.
NEAR_X, NEAR_DENSITY, NEAR_MPA = 0.007, 0.45, 30.0
# Two brines are near if the share of each salt in them differs by less than this, whatever their strength.
NEAR_SHARE = 0.55
# A point is judged only where the other studies fix the reference at least as well as two measurements would.
MOST_LEVERAGE = 0.5
# And only with this many independent studies near it: when two disagree, nothing says which is wrong.
FEWEST_NEIGHBOURS = 2

# The sizes of offset, tilt and noise come from the error model (fitting/laboratories.py). The audit sees the unsound
# laboratories too, so it bounds what each can add more tightly than a fit does.
ERROR_BOUND = 1.5
# A trend is a fault beyond this many standard deviations. There are two to test, so it is more than for a bias.
TREND_SIGMAS = 2.8
# Scattered: more than this many times the usual scatter, with 95 % confidence.
SCATTER_TIMES = 2.0
# A fault this many times its threshold is gross, and no reduced weight makes up for it.
GROSS = 2.0
# An outlier lies this many of its study's own standard deviations from the rest, and off the reference too.
OUTLIER_SIGMAS = 4.0
# If more than this share of a study are outliers, they are its scatter.
MOST_OUTLIERS = 1 / 3
# A study's dilute points are those below 1 mol %, where the activity coefficient is within about 1 % of 1; or else
# its lowest third, as far as that is below the 2 mol % up to which Diamond & Akinfiev find Henry's law to hold.
DILUTE_X = (0.01, 0.02)
# Within this fraction of the three-phase pressure, a small error in T or P changes the phase and doubles y.
NEAR_CONDENSATION = 0.03

# Duplicates share at least this many states, and this share of the smaller study, to within reading error...
DUPLICATE_POINTS, DUPLICATE_SHARE, SAME_K, SAME_LN_P, SAME_MOL_KG = 5, 0.6, 0.3, 0.01, 0.1
# ...and their ratio varies by less than this fraction of what two independent laboratories' noise would give.
DUPLICATE_NOISE = 0.35
# A slip of units must remove at least this much of a study's error, and take it from above to below this many times
# a sound study's. That is a little under the limit for a bias, because this error holds the scatter too.
SLIP_REMOVES, SLIP_SPREADS = 0.6, 1.85
# Even where solubility is flattest in pressure, a factor of ten changes it by more than this.
LEAST_DECADE_ERROR = 0.1

# To find no fault says something only with enough points for a scatter and a trend...
FEWEST_POINTS = 4
# ...and if a bias of this many times the limit for a faultlessly measured offset would be seen four times in five.
MOST_BLIND, POWER_SIGMAS = 2.0, 0.84

# Weights, over the usual weight of the evaluation's accepted studies. Diamond & Akinfiev's steps are 0.33, 0.5 and 1.
# Below the first a study is all but rejected, from the second it is trusted in full, and above the third it counts
# for more laboratories than agreement with the others can justify.
SLIGHT_WEIGHT, FULL_WEIGHT, EXCESSIVE_WEIGHT = 0.2, 0.75, 5.0
REDUCED_WEIGHT = 0.5

# Camps are two groups of laboratories that disagree (camps.py).
# Each has at least this many studies, and the smaller has this share of them all. Otherwise they are strays.
CAMP_STUDIES, CAMP_SHARE = 2, 0.25
# A study needs this many points to be placed in one.
CAMP_POINTS = 4
# It is set against another's points within this much in T and ln P.
CAMP_K, CAMP_LN_P = 31.0, 0.5
# No study lies between the camps over this many times the usual offset. A test counts how seldom sound ones do that.
CAMP_GAP = 2.0
