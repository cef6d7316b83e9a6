"""What is wrong with a study, each finding with its evidence."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.auditing import slips
from workbench.auditing import thresholds as limit
from workbench.auditing.measures import Estimate, Measures, Offset
from workbench.auditing.reference import Reference
from workbench.messages import some
from workbench.physics import phases
from workbench.physics.constants import PERCENT
from workbench.physics.ions import Ions
from workbench.physics.state import State


class Flag(NamedTuple):
    name: str
    evidence: str
    severity: float = 0.0  # as a multiple of its threshold; 0 where it is no fault of the study as a whole
    points: tuple[int, ...] = ()


def percent(ln_ratio: float) -> str:
    """Formats the logarithm of a ratio as a signed percentage, such as "+2.3 %"."""
    return f"{PERCENT * np.expm1(ln_ratio):+.1f} %"


def _states(points: pd.DataFrame) -> str:
    return some((f"{p.T_K:g} K and {p.P_MPa:.4g} MPa ({percent(p.residual)})" for p in points.itertuples()), 5)


def _against(offset: Offset) -> str:
    return f"{percent(offset.estimate.value)} from the other studies, where {PERCENT * offset.allowed:.1f} % is allowed"


def with_limits(estimate: Estimate) -> str:
    """Formats an estimate and its 95 % interval in percent, such as "+2.3 % (+1.1 to +3.5)"."""
    low, high = PERCENT * np.expm1([estimate.low, estimate.high])
    return f"{percent(estimate.value)} ({low:+.1f} to {high:+.1f})"


def drift(measures: Measures, name: str) -> str:
    """Describes the study's trend in T, P or x, for a flag or a verdict."""
    variable = {"T": "temperature", "P": "pressure", "x": "solubility"}[name]
    return f"it drifts from the other studies by {with_limits(measures.trends[name])} over its range of {variable}"


def of_states(points: pd.DataFrame) -> Iterator[Flag]:
    """Yields the flags that the states decide: unbalanced ions, hydrate or ice, no liquid, or CO2 about to condense."""
    state = State.of(points)
    T, P, alone = state.T, state.P, state.has_solid
    frozen, dry = phases.is_metastable(T, P, state.water_activity) | alone, ~state.allows_liquid_water
    if (uneven := np.broadcast_to(Ions.of(points).is_unbalanced, T.size)).any():
        evidence = f"the ions' charges do not balance at {uneven.sum()} of {T.size} points"
        yield Flag("unbalanced", evidence, points=tuple(points["point"][uneven]))
    if frozen.any():
        unfitted = f"; {alone.sum()} have a solid in place of a fluid, and are never fitted" if alone.any() else ""
        evidence = f"{frozen.sum()} of {T.size} points lie where hydrate or ice is stable{unfitted}"
        yield Flag("hydrate-field", evidence, points=tuple(points["point"][frozen]))
    if dry.any():
        evidence = f"{dry.sum()} of {T.size} points lie where there is no liquid water"
        yield Flag("no-liquid", evidence, points=tuple(points["point"][dry]))
    distance = np.abs(P / phases.liquid_liquid_vapour_pressure(T) - 1)
    near = points[(distance < limit.NEAR_CONDENSATION) & (points["quantity"] == "y_H2O")]
    if not near.empty:
        liquid = State.of(near).co2_is_liquid
        sides = near["residual"].groupby(np.where(liquid == 1, "liquid", "gas")).agg(["size", "median"]).dropna()
        by_phase = "".join(
            f"; in {side} CO2, {size:g} with a median deviation of {percent(off)}"
            for side, size, off in sides.itertuples()
        )
        evidence = (
            f"{len(near)} of {T.size} points lie within {PERCENT * limit.NEAR_CONDENSATION:g} % of where CO2 condenses"
        )
        yield Flag("phase-boundary", evidence + by_phase, points=tuple(near["point"]))


def of_values(measures: Measures) -> Iterator[Flag]:
    """Yields the flags that the values decide: bias, scatter, trend, dilute limit, outliers and slipped decimals."""
    if measures.bias.severity > 1:
        yield Flag("biased", f"it lies {_against(measures.bias)}", measures.bias.severity)
    if measures.scatter_severity > 1:
        scatter, usual = PERCENT * measures.scatter.value, PERCENT * measures.usual_scatter
        evidence = f"it scatters by {scatter:.1f} % beyond its rounding, where {usual:.1f} % is usual"
        yield Flag("scattered", evidence, measures.scatter_severity)
    steepest = max(measures.usual_trends, key=measures.trend_severity)
    if measures.trend_severity(steepest) > 1:
        yield Flag("trend", drift(measures, steepest), measures.trend_severity(steepest))
    if measures.dilute and measures.dilute.severity > 1:
        yield Flag("henry-limit", f"its dilute points lie {_against(measures.dilute)}", measures.dilute.severity)
    outliers = measures.judged[measures.judged["outlier"]]
    if not outliers.empty:
        yield Flag("outlier", f"at {_states(outliers)}", points=tuple(outliers["point"]))
    decades = outliers["residual"].abs() / np.log(10)
    room = limit.OUTLIER_SIGMAS * np.hypot(outliers["spread"], outliers["usual"]) / np.log(10)
    slipped = outliers[(decades > 0.5) & ((decades - decades.round()).abs() < room)]
    if not slipped.empty:
        yield Flag("unit-slip", f"a slipped decimal would explain {_states(slipped)}", points=tuple(slipped["point"]))


def unit_slip(points: pd.DataFrame, reference: Reference) -> Iterator[Flag]:
    """Yields a flag if one misreading, such as a wrong unit, would explain the whole study's deviation."""
    points = points[np.isfinite(points["residual"])]
    points = points.iloc[:: len(points) // 200 + 1]  # a slip is in every row, so a sample shows it
    if points.empty:
        return
    sound = float(np.sqrt((points["spread"] ** 2 + points["usual"] ** 2 + points["rounding_variance"]).mean()))

    def error(residual: np.ndarray) -> float:
        return float(np.sqrt(np.mean(np.nan_to_num(residual, nan=10.0, posinf=10.0, neginf=10.0) ** 2)))

    before, study = error(points["residual"].to_numpy()), points["study"].iloc[0]
    allowed = limit.SLIP_SPREADS * sound
    if before < allowed:
        return
    tried = dict([*slips.slight(points), *(slips.gross(points) if before > limit.LEAST_DECADE_ERROR else ())])
    with np.errstate(all="ignore"):  # a value may be impossible without its slip
        residuals = reference.residuals_of(study, pd.concat(tried.values())).reshape(len(tried), -1)
    after, slip = min(zip(map(error, residuals), tried, strict=True))
    if after < (1 - limit.SLIP_REMOVES) * before and after < allowed:
        evidence = f"{slip} would explain it: its error in ln(value) falls from {before:.3f} to {after:.3f}"
        yield Flag("unit-slip", evidence, before / allowed)
