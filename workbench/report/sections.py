"""A result as headings, prose and tables, shown as text, HTML or Markdown."""

import html
import itertools
import textwrap
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.exporting import markdown
from workbench.messages import printable


class Section(NamedTuple):
    heading: str
    text: str = ""
    table: pd.DataFrame | None = None


class Alignment(NamedTuple):
    """The attributes of a table's cells in HTML."""

    text: str
    number: str


_INLINE = Alignment(' style="text-align:left"', ' style="text-align:right"')  # a notebook has no style sheet of ours


def cell(value: object, column: str = "") -> str:
    """Writes a value for a table. The column's name decides a number's digits, and a missing value is blank."""
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, float | np.floating):
        if "percent" in column or "stderrs" in column:
            return f"{value:.2f}" if abs(float(value)) < 1000 else f"{value:.3g}"
        return f"{value:.3g}" if column in ("stderr", "tolerance", "sigmas") else f"{value:.6g}"
    return " ".join(printable(str(value)).split())


def cells(table: pd.DataFrame) -> tuple[list[str], list[list[str]], list[bool]]:
    """Gives the headers, the rows as text, and which columns are numbers. A named index is the first column."""
    table = table.reset_index(drop=table.index.names == [None])
    names = [str(name) for name in table.columns]
    rows = [list(map(cell, row, names)) for row in table.itertuples(index=False)]
    headers = [printable(name).replace("_percent", " %") for name in names]
    return headers, rows, [dtype.kind in "iuf" for dtype in table.dtypes]


def as_text(sections: Iterable[Section]) -> str:
    """Writes sections for a terminal, with wrapped prose and aligned columns."""
    blocks = []
    for heading, text, table in sections:
        lines = [printable(heading)] if heading else []
        for paragraph in printable(text).splitlines():
            lines += textwrap.wrap(
                paragraph, 110, initial_indent="  ", subsequent_indent="  " + "  " * paragraph.startswith("-")
            )
        if table is not None and len(table):
            headers, rows, numeric = cells(table)
            widths = [max(map(len, column)) for column in zip(headers, *rows, strict=True)]
            for row in (headers, *rows):
                padded = (c.rjust(w) if right else c.ljust(w) for c, w, right in zip(row, widths, numeric, strict=True))
                lines.append(("  " + "  ".join(padded)).rstrip())
        blocks.append("\n".join(lines))
    return "\n\n".join(blocks)


def table_html(table: pd.DataFrame, alignment: Alignment = _INLINE) -> str:
    """Writes a table as HTML, with its text escaped and its numbers to the right."""
    headers, rows, numeric = cells(table)

    def line(tag: str, row: list[str]) -> str:
        aligned = (alignment.number if right else alignment.text for right in numeric)
        return (
            "<tr>" + "".join(f"<{tag}{a}>{html.escape(c)}</{tag}>" for c, a in zip(row, aligned, strict=True)) + "</tr>"
        )

    return (
        f"<table><thead>{line('th', headers)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def as_html(sections: Iterable[Section], alignment: Alignment = _INLINE) -> str:
    """Writes sections as HTML, for the report or a notebook. Lines that begin with "- " become a list."""
    parts = []
    for heading, text, table in sections:
        parts += [f"<h4>{html.escape(heading)}</h4>"] * bool(heading)
        for is_list, lines in itertools.groupby(text.splitlines(), lambda line: line.startswith("- ")):
            tag = "li" if is_list else "p"
            body = "".join(f"<{tag}>{html.escape(line.removeprefix('- '))}</{tag}>" for line in lines)
            parts.append(f"<ul>{body}</ul>" if is_list else body)
        if table is not None and len(table):
            parts.append(f'<div class="scroll">{table_html(table, alignment)}</div>')
    parts = [part.replace(" %", "\N{NO-BREAK SPACE}%") for part in parts]
    # The two classes keep a notebook from reading "$" as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_markdown(sections: Iterable[Section]) -> str:
    """Writes sections as Markdown, under third-level headings."""
    blocks = []
    for heading, text, table in sections:
        blocks += [f"### {markdown.escape(heading)}"] * bool(heading) + [*map(markdown.escape, text.splitlines())]
        if table is not None and len(table):
            blocks.append(markdown.table(*cells(table)))
    return "\n\n".join(blocks)
