"""Salting-out in Duan & Sun's form, which the Spycher-Pruess models share:

    ln G = 2 lambda (Na + K + 2 Ca + 2 Mg) + zeta Cl (Na + K + Ca + Mg) + sulfate SO4

Each model has its own functions of T and P for lambda and zeta. ln G is linear in their coefficients.
"""

from collections.abc import Callable, Sequence
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from workbench.models.equilibrium import Values
from workbench.physics.constants import Array
from workbench.physics.ions import Ions

# What each salt coefficient multiplies in ln G.
Terms: TypeAlias = dict[str, Array | float]
Result = TypeVar("Result")


def names(pairs: int, triples: int, prefix: str = "") -> tuple[str, ...]:
    """Names the coefficients of lambda and zeta, such as lambda_1. `pairs` and `triples` are how many each has."""
    counts = {"lambda": pairs, "zeta": triples}
    return tuple(f"{prefix}{kind}_{n + 1}" for kind, count in counts.items() for n in range(count))


def terms(ions: Ions, pair: Sequence[Array | float], triple: Sequence[Array | float], prefix: str = "") -> Terms:
    """Gives what each coefficient multiplies in ln G, from the functions in lambda (`pair`) and zeta (`triple`)."""
    cations, chlorides = 2 * ions.positive_charge, ions.Cl * (ions.Na + ions.K + ions.Ca + ions.Mg)
    products = [*(cations * term for term in pair), *(chlorides * term for term in triple)]
    return dict(zip(names(len(pair), len(triple), prefix), products, strict=True))


def factor(salt: Terms, values: Values) -> Array:
    """Gives the salting-out factor G. A coefficient that the set lacks counts as 0."""
    return np.asarray(np.exp(sum(values.get(name, 0) * term for name, term in salt.items())))


class SaltFreePart(Generic[Result]):
    """Keeps the costly part of a model for one state, so that a refit of the salt terms computes it once."""

    def __init__(self, salt_terms: Sequence[str]) -> None:
        self._salt_terms = frozenset(salt_terms)
        self._last: tuple[Values, Result] | None = None

    def get(self, values: Values, compute: Callable[[], Result]) -> Result:
        """Gives the last result of `compute`, and calls it anew if a parameter other than a salt term has changed."""
        others = {name: value for name, value in values.items() if name not in self._salt_terms}
        if self._last is None or self._last[0] != others:
            self._last = others, compute()
        return self._last[1]
