"""A fit as tables: its parameters, statistics and points, beside those of the reference."""

from functools import cached_property

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting import agreement, gain
from workbench.fitting.refitting import REFITTED, Outcome
from workbench.physics.constants import PERCENT
from workbench.reading import reader


class Summary:
    """`before` is the same fit without the added data."""

    def __init__(self, outcome: Outcome, before: Outcome | None = None) -> None:
        self.outcome, self.before = outcome, before
        recipe, solution = outcome.recipe, outcome.solution
        # The other sets of values, by the name of their column.
        self.reference_column = "start" if outcome.request.is_own else "published"
        self.beside = {self.reference_column: recipe.reference.values}
        if before:
            self.beside["before"] = before.solution.values
        self.parameters, self.statistics = self._parameters(), self._statistics()
        stages = [stage.correlations() for stage in solution.stages if stage.values]
        self.correlations = (pd.concat(stages) if stages else pd.DataFrame()).rename_axis("parameter")
        self.shift = outcome.shift(recipe.reference.values, outcome.uncertainty)
        self.change = outcome.shift(before.solution.values, before.uncertainty) if before else None
        self.agreement = agreement.table(recipe, before) if before else None
        self.points = recipe.points[
            [*reader.COLUMNS, "point", "reason", *outcome.request.selection.brine_columns]
        ].assign(weight=outcome.weights, deviation_percent=PERCENT * recipe.deviations(solution.values))

    @cached_property
    def gain(self) -> pd.DataFrame | None:
        """None unless something was fitted, and there is a paper's set to gain on."""
        request = self.outcome.request
        is_published = not request.is_own and not request.reference.source.startswith(REFITTED)
        return gain.table(self.outcome) if is_published and self.outcome.solution.stderr else None

    @property
    def errors(self) -> pd.DataFrame:
        rows = []
        for quantity, own in self.outcome.errors.items():
            for region, found in own.regions.items():
                sizes = PERCENT * np.array([found.offset, found.tilt, found.noise, own.coverage_factor * found.total])
                if found.laboratories:
                    rows.append((quantity, region, found.laboratories, *sizes))
        names = ["offset_percent", "tilt_percent", "noise_percent", "half_width_percent"]
        return pd.DataFrame(rows, columns=["quantity", "region", "laboratories", *names])

    @property
    def on_bounds(self) -> list[str]:
        values, limits = self.outcome.solution.values, self.outcome.recipe.limits
        return [name for name in limits if values[name] in limits[name]]

    def _parameters(self) -> pd.DataFrame:
        solution = self.outcome.solution
        held = [name for name in solution.values if name in self.outcome.request.fix]
        table = pd.DataFrame({"value": solution.values, "stderr": solution.stderr}, dtype=float)
        table = table.loc[[*solution.stderr, *held]]
        table.loc[self.on_bounds, "stderr"] = np.nan
        if found := self.outcome.uncertainty:
            half = found.coverage_factor * pd.Series(np.sqrt(np.diag(found.covariance)), index=found.names)
            half = half.where(
                half > 0
            )  # no laboratory has a say in a parameter that lies on a bound, or is of pure CO2
            table = table.assign(low=table["value"] - half, high=table["value"] + half)
        others = {name: pd.Series(values) for name, values in reversed(self.beside.items())}
        table = table.assign(**others)
        if held:
            table["fixed"] = table.index.isin(held)
        return table.rename_axis("parameter")

    def _statistics(self) -> pd.DataFrame:
        outcome, sets = self.outcome, {"fitted": self.outcome.solution.values} | self.beside
        table = pd.DataFrame({name: outcome.statistics(values) for name, values in sets.items()})
        reference = outcome.recipe.reference
        if reference.record.henry_constant:
            table.loc["enthalpy_kJ_mol"] = [prediction.enthalpy(reference, values) for values in sets.values()]
        return table.rename_axis("statistic")
