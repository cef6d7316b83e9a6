"""From a caller's `salts` to ions."""

import math
import re
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from workbench.messages import InputError, log, some
from workbench.physics import ions
from workbench.physics.constants import Array
from workbench.physics.ions import Ions
from workbench.reading.applying import brines
from workbench.reading.drafting.systems import salt_unit
from workbench.reading.language import substances
from workbench.reading.language.phrases import Part
from workbench.reading.language.substances import Substance
from workbench.reading.layout import Question
from workbench.reading.spelling import plain

# By a salt's formula, "seawater", or an ion as Na or m_Na: mol per kg of water, or text with a unit.
Salts: TypeAlias = Mapping[str, ArrayLike | str]
_MOST_MOL_KG, _MOST_CARBONATE = 40.0, 0.001
_KNOWN = "the models know Na, K, Ca, Mg, Cl and SO4"


def as_ions(salts: Salts | None) -> Ions:
    """Converts a caller's `salts` to the molalities of the ions, each a number or an array."""
    if salts is not None and not hasattr(salts, "items"):
        raise InputError(f"salts is {salts!r}, and must be like {{'NaCl': 1}}")
    amounts = [(_substance(name), amount) for name, amount in (salts.items() if salts is not None else ())]
    if len({substance for substance, _ in amounts}) < len(amounts):
        raise InputError("one salt is given twice, under two names")
    if any(isinstance(amount, str) or substance == substances.SEAWATER for substance, amount in amounts):
        molalities: dict[str, Array | float] = dict(brines.mix([_salt(*pair) for pair in amounts]).ions)
    else:
        molalities = {}
        for substance, amount in amounts:
            for ion, count in substance.ions:
                try:
                    molalities[ion] = molalities.get(ion, 0.0) + count * _molality(substance, amount)
                except InputError:
                    raise
                except ValueError as error:
                    raise InputError(f"the amounts of salt must have matching shapes ({error})") from error
    return _known(molalities)


def _substance(name: str) -> Substance:
    text = plain(str(name)).strip().removeprefix("m_")
    mentions = substances.find(text, is_label=True)
    if len(mentions) != 1 or not mentions[0].substance.ions or substances.without(text, mentions).strip(" +-"):
        raise InputError(f"'{name}' is no salt or ion that we know: {_KNOWN}, their salts, and seawater")
    return mentions[0].substance


def _molality(substance: Substance, amount: ArrayLike) -> Array:
    try:
        molality = np.asarray(amount, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"the amount of {substance.name} is {amount!r}, and must be a number") from None
    if not (good := (molality >= 0) & (molality <= _MOST_MOL_KG)).all():
        raise InputError(
            f"{molality[~good].flat[0]:g} mol/kg of {substance.name} is not possible. For another unit write it, as "
            "in 5wt% or 35000ppm"
        )
    return molality


def _salt(substance: Substance, amount: ArrayLike | str) -> brines.Salt:
    match = re.fullmatch(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([^\d\s,:].*?)?\s*", str(amount))
    if not match or not math.isfinite(float(match[1])):
        raise InputError(
            f"the amount of {substance.name} is {amount!r}, and must be one number, with or without a unit"
        )
    unit = match[2] or ("" if substance == substances.SEAWATER else "mol/kg water")
    if unit == "mol/kg water":
        _molality(substance, float(match[1]))
    part = Part(substance, float(match[1]), unit, f"--salt {substance.name}={amount!s}")
    if isinstance(known := salt_unit(part), Question):
        raise InputError(f"{known.problem}. {known.remedy}")
    return brines.Salt(substance.name, part.amount, known, part.origin)


def _known(molalities: dict[str, Array | float]) -> Ions:
    try:
        folded = ions.fold(molalities)
        np.broadcast_shapes(*map(np.shape, folded.ions))
    except ValueError as error:
        raise InputError(f"the amounts of salt must have matching shapes ({error})") from error
    if folded.is_more_than_a_trace.any():
        place = f" (point {np.argmax(folded.is_more_than_a_trace) + 1})" if folded.is_more_than_a_trace.size > 1 else ""
        raise InputError(f"there is more than a trace of {some(folded.others)}{place}, an unknown ion: {_KNOWN}")
    if np.any(np.asarray(molalities.get("CO3", 0)) > _MOST_CARBONATE):
        raise InputError("CO3 takes up CO2 as bicarbonate, and the models count dissolved CO2 alone. Give it as HCO3")
    if folded.others:
        log.warning("%s: an unknown ion. It is a trace, and is counted as one of like charge", some(folded.others))
    return folded.ions
