"""Models and states in a reader's words."""

from workbench import prediction
from workbench.physics.constants import ZERO_CELSIUS_K
from workbench.quantities import QUANTITIES

_NOT_TWO_AUTHORS = {"consensus": "Consensus", "spycher-pruess": "Spycher et al."}


def model(name: str) -> str:
    """Names a model by its authors, as Duan & Sun for duan-sun. The name of a program stays as it is."""
    if name in _NOT_TWO_AUTHORS or name not in prediction.MODELS:
        return _NOT_TWO_AUTHORS.get(name, name)
    parts = name.split("-")
    authors = " & ".join(part.capitalize() for part in parts if not part.isdigit())
    return " ".join([authors, *filter(str.isdigit, parts)])


def state(T_K: float, P_MPa: float) -> str:
    """Writes a state as "25 °C and 10 MPa"."""
    return f"{T_K - ZERO_CELSIUS_K:.0f} °C and {P_MPa:g} MPa"


def listed(names: list[str]) -> str:
    """Joins names as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quantity(name: str) -> str:
    """Names a quantity as a sentence would."""
    return QUANTITIES[name].noun
