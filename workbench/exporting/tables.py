"""A table for a manuscript, as LaTeX and as Markdown."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from workbench.exporting import markdown
from workbench.exporting.latex import escape
from workbench.messages import log

_ROWS_ON_A_PAGE, _WIDEST_LETTERS = 36, 75


class Column(NamedTuple):
    heading: str
    cells: list[str]
    is_numeric: bool = True


class Table(NamedTuple):
    """A caption and columns, all in plain text without markup."""

    caption: str
    columns: list[Column]

    @property
    def rows(self) -> list[tuple[str, ...]]:
        """The headings come first."""
        return list(zip(*([column.heading, *column.cells] for column in self.columns), strict=True))


def as_files(tables: Mapping[str, Table]) -> dict[str, str]:
    """Gives the text of NAME.tex and NAME.md for each table, by file name."""
    return {
        f"{name}.{suffix}": text
        for name, table in tables.items()
        for suffix, text in (("tex", latex(table, name)), ("md", as_markdown(table)))
    }


def latex(table: Table, label: str) -> str:
    """Writes the table for \\input: as a float, or as a longtable if it must run over pages."""
    heading, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in table.rows)
    alignment = "".join("r" if column.is_numeric else "l" for column in table.columns)
    caption = rf"\caption{{{_latex(table.caption)}}}\label{{tab:{re.sub('[^A-Za-z0-9]', '-', label)}}}"
    width = sum(max(map(len, [column.heading, *column.cells])) for column in table.columns)
    size = r"\scriptsize" if width > _WIDEST_LETTERS else r"\footnotesize"
    head, small = [r"\toprule", heading, r"\midrule"], size + r"\setlength{\tabcolsep}{3pt}"
    if len(rows) <= _ROWS_ON_A_PAGE:
        lines = [r"% Needs \usepackage{booktabs}", r"\begin{table}", r"\centering", caption, r"\smallskip", small]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", *head, *rows, r"\bottomrule", r"\end{tabular}", r"\end{table}"]
    else:
        lines = [
            r"% Needs \usepackage{booktabs,longtable}",
            r"\begingroup",
            small + r"\setlength{\LTcapwidth}{\linewidth}",
        ]
        lines += [rf"\begin{{longtable}}{{{alignment}}}", caption + r" \\", *head, r"\endfirsthead", *head, r"\endhead"]
        lines += [r"\bottomrule", r"\endfoot", *rows, r"\end{longtable}", r"\endgroup"]
    if not (text := "\n".join(lines) + "\n").isascii():
        log.warning("%s.tex has letters that pdfLaTeX may lack. XeLaTeX and LuaLaTeX take them", label)
    return text


def _latex(text: str) -> str:
    return escape(text).replace(r" \%", r"~\%")


def as_markdown(table: Table) -> str:
    """Writes the table under its caption."""
    headings, *rows = table.rows
    body = markdown.table(headings, rows, (column.is_numeric for column in table.columns))
    return f"{markdown.escape(table.caption)}\n\n{body}\n"
