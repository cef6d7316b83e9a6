"""What every result can do: print, and show itself in a notebook."""

import json
from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

from workbench.report.sections import Section, as_html, as_text


class Result(ABC):
    @abstractmethod
    def _sections(self) -> list[Section]: ...

    def __repr__(self) -> str:
        return as_text(self._sections())

    def _repr_html_(self) -> str:
        return as_html(self._sections())


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Gives the rows as plain Python, with None for a missing number."""
    rows = json.dumps(table.to_dict("records"), default=lambda scalar: scalar.item())
    return list(json.loads(rows, parse_constant=lambda _: None))
