"""How many of a real study's points lie in the 95 % prediction interval of a consensus fit that has not seen it.

Run: python benchmarks/prediction_coverage.py
"""

import logging

import numpy as np
import pandas as pd

from workbench.comparison import ranking
from workbench.data.selection import select
from workbench.fitting import refitting
from workbench.fitting.cross_validation import without_each
from workbench.fitting.recipes import usual_request


def whole_fit():
    return refitting.fit(usual_request("consensus", select("current", brines=True)))


def left_out(fit, studies=None):
    """A row for each point up to 100 MPa, rejected ones included."""
    rows = []
    for study, without in without_each(fit, studies or fit.points()["study"].unique()):
        half, residual = without.prediction_widths(fit.recipe), without.residuals
        error = 100 * np.abs(np.expm1(-residual))
        points = fit.points(half_percent=100 * half, inside=np.abs(residual) <= half, error=error)
        rows.append(points[(points["study"] == study) & (points["P_MPa"] <= 100)])
    return pd.concat(rows)


def summary(table):
    table = pd.concat(table[rows].assign(group=name) for name, rows in ranking.groups(table).items())
    keys = ["group", "quantity"]
    by_study = table.groupby([*keys, "study"])[["inside", "error"]].mean().groupby(keys).mean()
    found = table.groupby(keys, sort=False).agg(
        points=("inside", "size"), inside=("inside", "mean"), median_half_width=("half_percent", "median")
    )
    return found.assign(inside=100 * found["inside"], each_study_once=100 * by_study["inside"], mae=by_study["error"])


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.WARNING)
    table = left_out(whole_fit())
    for name, own in (("The points that `current` accepts", table[table["weight"] > 0]), ("All points", table)):
        print(name, summary(own).round(2).to_string(), sep="\n")
