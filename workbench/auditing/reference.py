"""The yardstick: for each study, a robust fit to all the other studies.

It uses no evaluation's weights. Otherwise an evaluation would be judged by the data that it chose.
"""

import itertools
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy import special
from scipy.spatial import KDTree

from workbench import prediction
from workbench.auditing import thresholds as limit
from workbench.auditing.duplicates import Duplicate, find_duplicates
from workbench.data.observations import Observations
from workbench.fitting import robust
from workbench.messages import progress
from workbench.models import consensus
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array
from workbench.physics.ions import PURE, Ions
from workbench.physics.state import State
from workbench.prediction import regions


@dataclass(frozen=True)
class Design:
    """ln(value) = base - terms @ coefficients, for the points of one quantity in one zone's form."""

    base: Array
    terms: Array
    place: Array  # coordinates in which "near" is a distance below 1


def _designs(points: pd.DataFrame, quantity: str) -> dict[int, Design]:
    """Gives the points' design in each zone of `thresholds.ZONES`, by the zone's number."""
    T, P, ions = points["T_K"].to_numpy(), points["P_MPa"].to_numpy(), Ions.of(points)
    shipped, designs = _shipped(), {}
    basic = {name: shipped[name] for name in ("xi", "a", "b")}
    with np.errstate(all="ignore"):
        state = consensus.prepare(State.of(points))
        for number, zone in enumerate(limit.ZONES):
            values = basic | dict.fromkeys(zone.terms, 0.0)
            if zone.of_brines:
                if quantity == "y_H2O" or not np.any(ions.total):
                    continue
                # The terms act on the molality. The measured x serves to turn that into a mole fraction.
                base = special.logit(consensus.before_salting(state, shipped)) + np.log1p(-points["value"].to_numpy())
                terms, salts = consensus.salt_terms(state, values), np.column_stack([*ions.as_salts().values()])
                along = salts / salts.sum(axis=1)[:, None] / limit.NEAR_SHARE
            elif quantity == "x_CO2":
                base, terms = consensus.x_terms(state, values)
                along = np.exp(base) / limit.NEAR_X
            else:
                base = state.ln_ideal_y + np.log1p(-consensus.solubility(state, shipped))
                terms, along = consensus.y_terms(state, values), state.reduced_density / limit.NEAR_DENSITY
            designs[number] = Design(base, terms, np.column_stack([T / zone.near_K, along, P / limit.NEAR_MPA]))
    return designs


@cache
def _shipped() -> Values:
    return prediction.load_parameters("consensus").values


def _zone_numbers(points: pd.DataFrame) -> np.ndarray:
    """Gives the number of the zone that judges each point, or -1."""
    state = State.of(points)
    T, is_salted = state.T, state.is_brine & (points["quantity"] == "x_CO2").to_numpy()
    judges = [(zone.judged_K[0] < T) & (zone.judged_K[1] >= T) & (is_salted == zone.of_brines) for zone in limit.ZONES]
    is_fluid = state.allows_liquid_water & ~state.has_solid
    return np.where(is_fluid, np.select(judges, range(len(judges)), -1), -1)


class Reference:
    """The fits of one quantity that each leave a study out. `points` gains these columns:

    residual: ln(measured/reference); judged: whether other studies fix the reference there;
    neighbours: how many independent studies are near, and how many from each region;
    together: the residual from the fit to all studies; local: that less the median of theirs.
    """

    def __init__(self, points: pd.DataFrame, quantity: str) -> None:
        self.quantity, points = quantity, points.reset_index(drop=True)
        self._zone, self._design = _zone_numbers(points), _designs(points, quantity)
        self._region, is_salty = regions.of_points(points), (points["salt"] != PURE).to_numpy()
        self._ln_value, self._members = np.log(points["value"].to_numpy()), points.groupby("study").indices
        self._usable = {
            zone: (self._zone >= 0)
            & np.asarray(points["T_K"].between(*limit.ZONES[zone].fitted_K) & (points["P_MPa"] <= limit.HIGHEST_MPA))
            & np.isfinite(design.base + design.terms.sum(axis=1))
            for zone, design in self._design.items()
        }
        self._fitted = {zone: rows & (is_salty == limit.ZONES[zone].of_brines) for zone, rows in self._usable.items()}
        self._balance = {zone: robust.balance(Observations(points), fitted) for zone, fitted in self._fitted.items()}
        self._coefficients: dict[tuple[str, int], Array] = {}

        together = np.full(len(points), np.nan)
        for number in self._design:
            rows = np.flatnonzero(self._zone == number)
            together[rows] = self._residuals(number, rows, self._fit(number, [])[0])
        self.duplicates: dict[str, list[Duplicate]] = {
            salt: find_duplicates(points.iloc[rows], together[rows])
            for salt, rows in points.groupby("salt").indices.items()
        }
        self.points = points.assign(
            zone=self._zone, together=together, **self._leave_each_out(), **self._neighbours(together)
        )
        self.points["judged"] &= self.points["neighbours"] >= limit.FEWEST_NEIGHBOURS
        self.points["judged"] &= np.isfinite(self.points["residual"])

    def _with_duplicates(self, study: str) -> list[str]:
        pairs = itertools.chain.from_iterable(self.duplicates.values())
        return [study, *(pair.other(study) for pair in pairs if study in pair.studies)]

    def _fit(self, zone: int, without: list[str]) -> tuple[Array, Array]:
        """Gives the coefficients without these studies, and the normal matrix that says how well they are known."""
        used, design, (weights, scale) = self._fitted[zone].copy(), self._design[zone], self._balance[zone]
        for study in without:
            used[self._members[study]] = False
        terms = design.terms[used]
        target = (design.base - self._ln_value)[used]
        coefficients, final = robust.reweighted(terms, target, weights[used], limit.ZONES[zone].looseness * scale[used])
        return coefficients, (terms.T * final) @ terms

    def _residuals(self, zone: int, rows: np.ndarray, coefficients: Array) -> Array:
        design = self._design[zone]
        return np.asarray(self._ln_value[rows] - design.base[rows] + design.terms[rows] @ coefficients)

    def _leave_each_out(self) -> dict[str, np.ndarray]:
        residual, judged = np.full(self._zone.size, np.nan), np.zeros(self._zone.size, dtype=bool)
        for study, members in progress(self._members.items(), f"Judging {self.quantity} by the other studies"):
            for zone in set(self._zone[members]) - {-1}:
                rows = members[self._zone[members] == zone]
                coefficients, normal = self._fit(zone, self._with_duplicates(study))
                self._coefficients[study, zone] = coefficients
                residual[rows] = self._residuals(zone, rows, coefficients)
                # A direction that the others leave free must count as unknown, so it is not dropped but made weak.
                terms, ridge = self._design[zone].terms[rows], np.diag(1e-12 * np.diag(normal) + 1e-30)
                leverage = np.einsum("ij,ji->i", terms, np.linalg.solve(normal + ridge, terms.T))
                judged[rows] = (leverage <= limit.MOST_LEVERAGE) & self._usable[zone][rows]
        return {"residual": residual, "judged": judged}

    def _neighbours(self, together: Array) -> dict[str, np.ndarray]:
        """Counts the other studies near each point, and sets the point against the median of their nearest ones."""
        tables = [
            pd.DataFrame({"row": np.empty(0, dtype=int), "residual": np.empty(0), "region": np.empty(0, dtype=int)})
        ]
        for zone, design in self._design.items():
            asking = self._usable[zone] & (self._zone == zone)
            for study, members in self._members.items():
                fitted, others = members[self._fitted[zone][members]], asking.copy()
                if not fitted.size:
                    continue
                for same in self._with_duplicates(study):
                    others[self._members[same]] = False
                rows = np.flatnonzero(others)
                distance, nearest = KDTree(design.place[fitted]).query(
                    design.place[rows], p=np.inf, distance_upper_bound=1
                )
                near = np.isfinite(distance)
                theirs = fitted[nearest[near]]
                tables.append(
                    pd.DataFrame({"row": rows[near], "residual": together[theirs], "region": self._region[theirs]})
                )
        pairs, everyone = pd.concat(tables), range(together.size)
        groups = pairs.groupby("row")["residual"]
        return {
            **{
                f"neighbours {name}": np.bincount(pairs.loc[pairs["region"] == number, "row"], minlength=together.size)
                for number, name in enumerate(regions.NAMES)
            },
            "neighbours": groups.size().reindex(everyone, fill_value=0).to_numpy(),
            "local": together - groups.median().reindex(everyone).to_numpy(),
        }

    def residuals_of(self, study: str, changed: pd.DataFrame) -> Array:
        """Gives the residuals that the study would have with these values and pressures."""
        zones, residual = _zone_numbers(changed), np.full(len(changed), np.nan)
        for zone, design in _designs(changed, self.quantity).items():
            if (study, zone) in self._coefficients:
                with np.errstate(all="ignore"):  # a changed pressure may be far outside the reference
                    predicted = design.base - design.terms @ self._coefficients[study, zone]
                residual = np.where(zones == zone, np.log(changed["value"].to_numpy()) - predicted, residual)
        return residual
