"""A fit as tables: its parameters, statistics and points, beside those of the reference."""

from functools import cached_property

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.data.selection import BRINE_COLUMNS
from workbench.fitting import agreement, gain
from workbench.fitting.curves import shift
from workbench.fitting.fit import Fit
from workbench.fitting.fitted_set import counts, parameter_set
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES
from workbench.reading import reader


class Summary:
    """Tabulates a fit. `before` is the same fit without the added data."""

    def __init__(self, fit: Fit, before: Fit | None = None) -> None:
        self.fit, self.before = fit, before
        recipe, request = fit.recipe, fit.request
        # The other sets of values, by the name of their column.
        self.reference_column = "start" if request.is_own else "published"
        self.beside = {self.reference_column: request.reference.values}
        if before:
            self.beside["before"] = before.values
        self.counts, self.parameters, self.statistics = counts(fit), self._parameters(), self._statistics()
        stages = [stage.correlations() for stage in fit.solution.stages if stage.values]
        self.correlations = (pd.concat(stages) if stages else pd.DataFrame()).rename_axis("parameter")
        self.shift = shift(recipe.curves, fit.values, request.reference.values, fit.uncertainty)
        self.change = shift(recipe.curves, fit.values, before.values, before.uncertainty) if before else None
        self.agreement = agreement.table(recipe, before) if before else None
        deviations = recipe.observations.deviation_columns(recipe.deviations(fit.values))
        columns = [*reader.COLUMNS, "point", "reason", *BRINE_COLUMNS, "weight", *deviations]
        self.points = request.selection.shown(fit.points(**deviations)[columns]).reset_index(drop=True)

    @cached_property
    def parameter_set(self) -> BoundSet:
        return parameter_set(self.fit)

    @cached_property
    def gain(self) -> pd.DataFrame | None:
        """What the refit has won, if something was fitted and there is a paper's set to gain on."""
        return gain.table(self.fit) if self.fit.request.reference.is_published and self.fit.solution.stderr else None

    @property
    def errors(self) -> pd.DataFrame:
        """The sizes of the laboratories' errors, by quantity and region."""
        rows = [
            {"quantity": name, "region": region, "laboratories": sizes.laboratories}
            | QUANTITIES[name].error_columns(
                offset=sizes.offset, tilt=sizes.tilt, noise=sizes.noise, half_width=errors.coverage_factor * sizes.total
            )
            for name, errors in self.fit.errors.items()
            for region, sizes in errors.regions.items()
            if sizes.laboratories
        ]
        return pd.DataFrame(rows)

    @property
    def on_bounds(self) -> list[str]:
        """The fitted parameters that stopped on a bound."""
        fit = self.fit
        return [name for name in fit.solution.stderr if fit.recipe.constraints.is_on_bound(name, fit.values)]

    def _parameters(self) -> pd.DataFrame:
        solution = self.fit.solution
        held = [name for name in solution.values if name in self.fit.request.fix]
        table = pd.DataFrame({"value": solution.values, "stderr": solution.stderr}, dtype=float)
        table = table.loc[[*solution.stderr, *held]]
        table.loc[self.on_bounds, "stderr"] = np.nan
        if uncertainty := self.fit.uncertainty:
            deviations = pd.Series(np.sqrt(np.diag(uncertainty.covariance)), index=uncertainty.names)
            # No laboratory has a say in a parameter that lies on a bound, or is of pure CO2.
            half = uncertainty.coverage_factor * deviations.where(
                (deviations > 0) & ~deviations.index.isin(self.on_bounds)
            )
            table = table.assign(low=table["value"] - half, high=table["value"] + half)
        others = {name: pd.Series(values) for name, values in reversed(self.beside.items())}
        table = table.assign(**others)
        if held:
            table["fixed"] = table.index.isin(held)
        return table.rename_axis("parameter")

    def _statistics(self) -> pd.DataFrame:
        sets, reference = {"fitted": self.fit.values} | self.beside, self.fit.request.reference
        table = pd.DataFrame({name: self.fit.statistics(values) for name, values in sets.items()})
        if reference.record.henry_constant:
            table.loc["enthalpy_kJ_mol"] = [prediction.enthalpy(reference, values) for values in sets.values()]
        return table.rename_axis("statistic")
