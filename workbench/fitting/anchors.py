"""Values that a fit takes as known. They enter it as ordinary rows, of the study "anchors"."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.data import published
from workbench.data.scope import ANCHORS
from workbench.data.selection import Selection
from workbench.physics.constants import ATMOSPHERE_MPA, STANDARD_T_K, Array, Mask
from workbench.physics.ions import NO_IONS, PURE
from workbench.quantities import ENTHALPY, HENRY_CONSTANT

HENRY_MPA = 0.1


class Anchors(NamedTuple):
    description: str
    offered: pd.DataFrame
    is_kept: Mask  # by the user's choice of studies and range

    @property
    def kept(self) -> pd.DataFrame:
        return self.offered[self.is_kept]


def henry_constants(selection: Selection) -> Anchors | None:
    """Gives the evaluation's Henry constants, if it has some with a weight."""
    rule = selection.evaluation.anchors
    if rule is None or rule.weight == 0:
        return None
    T = np.array(rule.T_K)
    values = prediction.henry_correlation(rule.correlation)(T)
    rows = _rows(T, quantity=HENRY_CONSTANT.name, P_MPa=HENRY_MPA, value=values, weight=rule.weight)
    return Anchors(f"Henry constants of {rule.correlation}", rows, selection.keeps_anchors(T))


def codata_enthalpy(selection: Selection, is_of_use: bool) -> Anchors:
    """Gives CODATA's enthalpy of solution, which is kept only if it `is_of_use`."""
    codata, T = published.load().codata, np.array([STANDARD_T_K])
    stated = {"value": codata.kJ_mol, "uncertainty": codata.uncertainty_kJ_mol}
    rows = _rows(T, quantity=ENTHALPY.name, P_MPa=ATMOSPHERE_MPA, weight=1.0, **stated)
    return Anchors("CODATA's enthalpy of solution", rows, selection.keeps_anchors(T) & is_of_use)


def _rows(T: Array, **columns: object) -> pd.DataFrame:
    """Fills in every column that a selection's points have."""
    texts = {"study": ANCHORS, "co2_phase": "", "note": "", "reason": "", "salt": PURE}
    numbers = {"T_K": T, "uncertainty": np.nan, "rounding": 0.0, "point": np.arange(T.size) + 1, "rule": -1}
    return pd.DataFrame({**texts, **numbers, **NO_IONS.columns(), "listed": True, **columns})
