"""The quantities that are measured and predicted. The rest of the package knows a quantity only by its record here."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import SupportsFloat

import numpy as np

from workbench.physics.constants import PERCENT, Array, Mask


@dataclass(frozen=True)
class Quantity:
    """Something that can be measured at a state.

    Its errors are counted on its scale: in ln(value) if it is logarithmic, and otherwise in its unit.
    """

    name: str  # in tables and files
    symbol: str  # in the names of statistics, as in mae_x_percent
    noun: str  # in messages
    label: str  # on an axis
    unit: str
    is_logarithmic: bool
    scatter: float  # the usual error of a sound measurement; on an absolute scale it also sets the weight in a fit
    valid: tuple[float, float] = (-math.inf, math.inf)
    # The usual offset, tilt and noise of a laboratory, by region (prediction/regions.py). By default each is `scatter`.
    laboratory_errors: Mapping[str, tuple[float, float, float]] = field(default_factory=dict, hash=False)
    is_of_liquid: bool = True  # so that measurements in brines err in their own way
    # For one that a table can give by a factor alone: the size of each unit in ours.
    units: Mapping[str, float] = field(default_factory=dict, hash=False)
    axis_unit: tuple[float, str] | None = None  # the factor and the name of the unit that plots use, if not ours

    def is_possible(self, values: Array) -> Mask:
        """Says which values are finite and in the valid range, whose lower end is excluded."""
        return np.asarray((values > self.valid[0]) & (values <= self.valid[1]) & (values < math.inf))

    def residual(self, measured: Array, modelled: Array) -> Array:
        """Gives ln(measured / modelled), or on an absolute scale measured - modelled."""
        return np.asarray(np.log(measured / modelled) if self.is_logarithmic else measured - modelled)

    def shifted(self, values: Array, residual: Array) -> Array:
        """Gives the measurements that would have that residual from these values."""
        return np.asarray(values * np.exp(residual) if self.is_logarithmic else values + residual)

    def deviation(self, value: Array, reference: Array) -> Array:
        """Gives value / reference - 1, or on an absolute scale value - reference."""
        return np.asarray(value / reference - 1 if self.is_logarithmic else value - reference)

    def excess(self, residual: Array) -> Array:
        """Turns a residual into measured / model - 1, or on an absolute scale measured - model."""
        return np.asarray(np.expm1(residual) if self.is_logarithmic else residual)

    def on_scale(self, difference: Array, values: Array) -> Array:
        """Turns a small difference from the values, such as their rounding, into a residual."""
        return np.asarray(difference / values if self.is_logarithmic else difference)

    def to_relative(self) -> float:
        """Gives the factor that makes its errors comparable with relative ones, so that a fit can add them up.

        An absolute error counts as much against its own usual scatter as a relative one does against that of x.
        """
        return 1.0 if self.is_logarithmic else X_CO2.scatter / self.scatter

    @property
    def error_unit(self) -> str:
        """The unit in which deviations are shown."""
        return "%" if self.is_logarithmic else self.unit

    @property
    def error_factor(self) -> float:
        """The factor that takes a deviation to `error_unit`."""
        return PERCENT if self.is_logarithmic else 1.0

    def error_column(self, stem: str) -> str:
        """Names a column that is in `error_unit`, as bias_percent or bias_kJ_mol."""
        return f"{stem}_{'percent' if self.is_logarithmic else re.sub(r'[^0-9A-Za-z]+', '_', self.unit)}"

    def error_columns(self, **errors: SupportsFloat) -> dict[str, float]:
        """Takes deviations to `error_unit`, each under the name of its column."""
        return {self.error_column(stem): self.error_factor * float(error) for stem, error in errors.items()}

    @property
    def axis_factor(self) -> float:
        """The factor that takes a value to the unit of `axis_label`."""
        return self.axis_unit[0] if self.axis_unit else 1.0

    @property
    def axis_label(self) -> str:
        """The label of an axis of values, with its unit."""
        return f"{self.label} ({self.axis_unit[1] if self.axis_unit else self.unit})"


# The laboratories' errors are rounded from the whole literature. They only steady a fit that has few laboratories.
X_CO2 = Quantity(
    name="x_CO2",
    symbol="x",
    noun="dissolved CO₂",
    label="CO₂ in the aqueous phase",
    unit="mole fraction",
    is_logarithmic=True,
    scatter=0.015,
    valid=(0, 0.5),  # more CO2 than water is no aqueous phase
    laboratory_errors={
        "near 1 atm": (0.01, 0.01, 0.01),
        "gas": (0.025, 0.02, 0.015),
        "dense": (0.02, 0.015, 0.015),
        "hot": (0.03, 0.04, 0.03),
        "NaCl": (0.03, 0.03, 0.025),
        "other brines": (0.05, 0.04, 0.025),
    },
    axis_unit=(PERCENT, "mol %"),
)
Y_H2O = Quantity(
    name="y_H2O",
    symbol="y",
    noun="water in CO₂",
    label="H₂O in the CO₂-rich phase",
    unit="mole fraction",
    is_logarithmic=True,
    scatter=0.03,
    valid=(0, 1),
    laboratory_errors={
        **dict.fromkeys(("near 1 atm", "gas"), (0.04, 0.03, 0.03)),
        "dense": (0.04, 0.03, 0.04),
        **dict.fromkeys(("hot", "NaCl", "other brines"), (0.08, 0.08, 0.05)),
    },
    is_of_liquid=False,
    axis_unit=(1000.0, "mol ‰"),
)
HENRY_CONSTANT = Quantity(
    name="k_H",
    symbol="k",
    noun="Henry constant",
    label="Henry constant",
    unit="MPa",
    is_logarithmic=True,
    scatter=X_CO2.scatter,
    valid=(0, math.inf),
    laboratory_errors=X_CO2.laboratory_errors,
)
ENTHALPY = Quantity(
    name="enthalpy_solution_kJ_mol",
    symbol="H",
    noun="enthalpy of solution",
    label="Enthalpy of solution",
    unit="kJ/mol",
    is_logarithmic=False,
    scatter=0.167,  # the uncertainty of CODATA's value
)

_RECORDS = (X_CO2, Y_H2O, HENRY_CONSTANT, ENTHALPY)
QUANTITIES = {quantity.name: quantity for quantity in _RECORDS}
SOLUBILITIES = (X_CO2.name, Y_H2O.name)  # which every command shows unasked
# Those that a user's table can hold.
READABLE = (*SOLUBILITIES, *(quantity.name for quantity in _RECORDS if quantity.units))
