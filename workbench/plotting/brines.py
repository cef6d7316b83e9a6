"""How figures name a brine."""

import pandas as pd

from workbench.physics.ions import MIXED, PURE, Ions

IONIC_STRENGTH = "Ionic strength (mol/kg)"
_SUBSCRIPTS = str.maketrans("24", "₂₄")


def formula(salt: str) -> str:
    """Writes a salt's formula with subscripts, or "mixed salts" for a mixture."""
    return "mixed salts" if salt == MIXED else salt.translate(_SUBSCRIPTS)


def described(points: pd.DataFrame) -> str:
    """Describes the brine of points in one salt, as "1 to 4 mol/kg NaCl". The text is empty for pure water."""
    salt, ions = points["salt"].iloc[0], Ions.of(points)
    if salt == PURE:
        return ""
    amounts = pd.Series(ions.ionic_strength if salt == MIXED else ions.as_salts()[salt])
    span = " to ".join(dict.fromkeys(f"{amount:.2g}" for amount in (amounts.min(), amounts.max())))
    return f"{formula(salt)}, I = {span} mol/kg" if salt == MIXED else f"{span} mol/kg {formula(salt)}"
