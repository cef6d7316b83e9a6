"""What a column can mean."""

from dataclasses import dataclass

from workbench.reading.language.phrases import Condition
from workbench.reading.language.substances import Substance
from workbench.reading.units import Unit


@dataclass(frozen=True)
class Column:
    """The role is one of:

    T, P, uncertainty, a quantity     what was measured
    series                            values under a header that gives only their conditions: "25 °C"
    addition                          how much of a named substance beside CO2 and water there is
    feed                              CO2's share of the dry gas
    amount                            a composition that does not say of what
    system                            text that names the gas or the liquid
    allusion                          another property of a brine, such as its density
    unit, phase, study, note, ...       text with a job of its own
    harmless, unknown, ignore         not used: it cannot matter, we cannot tell, or the user said so
    """

    role: str
    unit: Unit | None = None  # None where the header gives none that we know
    written_unit: str = ""
    kind: str = ""  # total, partial or gauge; complement for 1 - x; bare where the header names no component
    target: str = ""  # the role that an uncertainty or unit column belongs to
    substance: Substance | None = None
    number: str = ""  # of the component, as in x1
    says_whose: int = 0  # of a composition: 2 if it names CO2 or a solubility, 1 for x or y, 0 for m, w or c
    is_wordy: bool = False  # so that a plainer header for the same thing is preferred
    unknown: tuple[str, ...] = ()  # the words that keep it from being used
    conditions: tuple[Condition, ...] = ()  # "at 25 °C"
    medium: str = ""  # "in 1 m NaCl"
    error_bar: str = ""  # "± 3 %"
    coverage: str = ""  # "k = 2"
