"""Sets each printed number beside ours, and says whether it holds."""

import importlib
from functools import cache

import numpy as np
import pandas as pd

from workbench.data import published
from workbench.data.published import Claim
from workbench.fitting import refitting
from workbench.fitting.fit import Fit
from workbench.fitting.recipes import usual_request

PAPERS = ("diamond2003", "spycher2002", "crovetto1991", "devisscher2013")


@cache
def usual_refit(model: str, form: str | None = None) -> Fit:
    """Refits a model as its paper did, under the paper's own evaluation."""
    return refitting.fit(usual_request(model, form=form))


def compare(claim: Claim, printed: np.ndarray, computed: np.ndarray) -> pd.DataFrame:
    """Gives a row for each entry of a claim. `excess` is above 0 where the entry is outside its tolerance."""
    tolerance = claim.tolerance * (np.abs(printed) if claim.relative else np.ones_like(printed))
    difference = computed - printed if claim.at_most else np.abs(computed - printed)
    excess = np.round(difference - tolerance, 12)
    status = "needs-data" if claim.needs else "reproduced" if (excess <= 0).all() else "differs"
    columns = {"claim": claim.claim, "at": claim.at or np.nan, "printed": printed, "computed": computed}
    return pd.DataFrame(columns | {"tolerance": tolerance, "status": status, "excess": excess})


def check(paper: str) -> pd.DataFrame:
    """Recomputes every claim of a paper, and gives a row for each printed number."""
    functions = importlib.import_module(f"workbench.verification.{paper}")
    usual_refit.cache_clear()  # the user's stored studies may have changed
    tables = []
    for claim in published.claims(paper):
        result = getattr(functions, claim.compute)(np.array(claim.at), **claim.arguments) if claim.compute else np.nan
        printed, computed = result if claim.printed is None else (claim.printed, result)  # type: ignore[misc]
        entries = compare(claim, *np.broadcast_arrays(np.array(printed, dtype=float), np.array(computed, dtype=float)))
        kind = "arithmetic" if claim.is_arithmetic else "result"
        tables.append(entries.assign(paper=paper, basis=claim.basis, needs=claim.needs, kind=kind, note=claim.note))
    return pd.concat(tables, ignore_index=True)
