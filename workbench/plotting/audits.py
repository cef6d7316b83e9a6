"""Views of an audit."""

import itertools
from typing import Any

import numpy as np
import pandas as pd

from workbench.data.citing import short
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K
from workbench.physics.ions import PURE, Ions
from workbench.plotting.brines import IONIC_STRENGTH, formula
from workbench.plotting.chart import BLUE, GREEN, GREY, VERMILION, Chart
from workbench.plotting.common import CELSIUS, MPA, draw_boundaries
from workbench.quantities import QUANTITIES, SOLUBILITIES, X_CO2, Y_H2O

_VERDICTS = {
    "supported": (BLUE, "o"),
    "contested": (VERMILION, "D"),
    "set-aside": (GREEN, "^"),
    "untestable": (GREY, "s"),
}
_DEVIATION = "Measured − other studies (%)"


def biases(studies: pd.DataFrame, evaluation: str) -> Chart:
    """Draws each study's bias with its 95 % interval, coloured by the verdict on its weight."""
    studies = studies.dropna(subset="bias_percent")
    note = (
        "Bars are 95 % intervals. Open symbols have weight 0 or none. Each study is judged by a fit that leaves it out."
    )
    salt = studies.get("salt", pd.Series(PURE, index=studies.index))
    studies = studies.assign(
        name=studies["study"].map(short).str[:36] + (", " + salt.map(formula)).where(salt != PURE, "")
    )
    is_x = studies["quantity"] == "x_CO2"
    parts = [(X_CO2.label, is_x & (salt == PURE), 20), (Y_H2O.label, ~is_x, 60)]
    if (salt != PURE).any():
        parts.insert(1, ("CO₂ in brines", is_x & (salt != PURE), 30))
    chart = Chart(
        f"Bias of each study, and the verdict on its weight in {evaluation}",
        note,
        len(parts),
        (5.6, 1 + 0.17 * max(1, *(rows.sum() for _, rows, _ in parts))),
    )
    for title, rows, limit in parts:
        ranked = studies[rows].sort_values("bias_percent").reset_index(drop=True)
        panel = chart.panel(title, _DEVIATION, "", xlim=(-limit, limit), ylim=(-1, max(len(ranked), 1)))
        panel.axes |= {"yticks": ranked.index, "yticklabels": ranked["name"]}
        panel.rule_at_zero = "x"
        groups = ranked.groupby([~(ranked["weight"] > 0), "verdict"])
        for (unused, verdict), part in groups:
            colour, shape = _VERDICTS[verdict]
            limits = part["bias_low_percent"], part["bias_high_percent"]
            style: dict[str, Any] = {"color": colour, "marker": shape, "markerfacecolor": "white" if unused else colour}
            panel.add("intervals", verdict, part["bias_percent"], part.index, *limits, **style)
        for row in ranked[ranked["bias_percent"].abs() > limit].itertuples():
            side = np.sign(row.bias_percent)
            panel.add(
                "text",
                f"{row.bias_percent:+.0f} %",
                0.55 * limit * side,
                row.Index,
                color=_VERDICTS[row.verdict][0],
            )
    return chart


def coverage(points: pd.DataFrame, evaluation: str) -> Chart:
    """Draws a map of how many accepted studies of pure water lie in each cell of T and P."""
    chart = Chart(
        f"Where the data that {evaluation} accepts are thin",
        "A cell counts the accepted studies of pure water in it. Below water's vapour pressure, at the lower right, "
        "there is no liquid to study.",
        2,
        (4.9, 4.2),
    )
    edges = np.array([0.03, 0.3, 1, 3, 10, 30, 100])
    shades = {"no study": "#FBE3D0", "1 study": "#C6DBEF", "2 studies": "#6BAED6", "3 or more": "#2171B5"}
    accepted = points[points["covered"] & (points["weight"] > 0) & (points["salt"] == PURE)]
    # Up to 250 C, if the evaluation goes well beyond 100 C.
    step, end = (20, 255) if (accepted["T_K"] > 400).any() else (10, 105)
    for quantity in SOLUBILITIES:
        panel = chart.panel(
            QUANTITIES[quantity].label, CELSIUS, MPA, xlim=(-5, end), ylim=(edges[0], edges[-1]), yscale="log"
        )
        measured = accepted[accepted["quantity"] == quantity]
        t = measured["T_K"] - ZERO_CELSIUS_K
        cells = [
            (
                left,
                low,
                high,
                measured["study"][
                    t.between(left, left + step, "left") & measured["P_MPa"].between(low, high, "right")
                ].nunique(),
            )
            for left in range(-5, end, step)
            for low, high in itertools.pairwise(edges)
        ]
        left, low, high, count = np.array(cells).T
        for level, (series, colour) in enumerate(shades.items()):
            chosen = np.minimum(count, 3) == level
            panel.add("cells", series, left[chosen], low[chosen], low[chosen], high[chosen], color=colour, width=step)
        draw_boundaries(panel)
    return chart


def one_study(points: pd.DataFrame, study: str) -> Chart:
    """Draws a study's deviations among its neighbours', against T, P, and composition or salinity."""
    note = "Every study is shown against a fit that leaves it out. Crosses have too few studies near them to be judged."
    chart = Chart(f"{short(study)} against the other studies", note, 3, (3.6, 3.1))
    points = points.assign(
        t=points["T_K"] - ZERO_CELSIUS_K,
        deviation=PERCENT * np.expm1(points["residual"]),
        strength=Ions.of(points).ionic_strength,
    )
    for (quantity, salt), study_points in points[points["study"] == study].groupby(["quantity", "salt"]):
        near = points["T_K"].between(study_points["T_K"].min() - 10, study_points["T_K"].max() + 10)
        near &= points["P_MPa"].between(study_points["P_MPa"].min() / 1.5, study_points["P_MPa"].max() * 1.5)
        near &= (points["salt"] == salt) | (quantity == "y_H2O")
        others = points[near & points["judged"] & (points["quantity"] == quantity) & (points["study"] != study)]
        limit = 1.15 * np.nanmax(np.r_[study_points["deviation"].abs().clip(upper=200), 10])
        others = others[others["deviation"].abs() < limit]
        views = {
            "temperature": ("t", 1, CELSIUS),
            "pressure": ("P_MPa", 1, MPA),
            "composition": ("value", QUANTITIES[quantity].axis_factor, QUANTITIES[quantity].axis_label),
        }
        if salt != PURE:
            del views["composition"]
            views["salinity"] = ("strength", 1, IONIC_STRENGTH)
        subject = quantity[0] if salt == PURE else f"{QUANTITIES[quantity].symbol} in {formula(salt)}"
        for name, (column, factor, label) in views.items():
            panel = chart.panel(f"{subject} against {name}", label, _DEVIATION, ylim=(-min(limit, 105), limit))
            panel.axes |= (
                {"xscale": "log"}
                if column != "t" and study_points[column].max() > 20 * study_points[column].min() > 0
                else {}
            )
            panel.rule_at_zero = "y"
            panel.add(
                "markers",
                "other studies",
                factor * others[column],
                others["deviation"],
                color="#9ECAE1",
                markersize=2.2,
                zorder=2,
            )
            judged, unjudged = (
                study_points[study_points["judged"]],
                study_points[~study_points["judged"]].dropna(subset="deviation"),
            )
            panel.studies(
                judged.assign(weight=judged["weight"].where(judged["listed"], 1)),
                factor * judged[column],
                judged["deviation"],
            )
            panel.add("markers", "not judged", factor * unjudged[column], unjudged["deviation"], marker="x")
    return chart
