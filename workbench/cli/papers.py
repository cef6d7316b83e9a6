"""The commands about the published papers."""

from pathlib import Path
from typing import Annotated

import typer

import workbench
from workbench.cli import options


def figures(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="[PAPER]", help="diamond2003, spycher2002, crovetto1991 or devisscher2013."),
    ] = None,
    out: options.Out = Path("figures"),
    evaluation: options.Evaluation = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE", help="Drawn in place of a published set; a fit with its own weights. Repeatable."
        ),
    ] = None,
    style: Annotated[
        str, typer.Option(metavar="screen|paper", help="paper: at a journal's column width, with a caption in a file.")
    ] = "screen",
    formats: Annotated[
        list[str] | None, typer.Option("--format", metavar="png|pdf|svg", help="In place of PNG and PDF. Repeatable.")
    ] = None,
    add: options.Add = None,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Draw the published figures, as PNG, PDF and CSV."""
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given, layout))
    options.show_paths(
        workbench.figures(
            paper, out=out, evaluation=evaluation, parameters=parameters, add=sources, style=style, format=formats
        )
    )


def verify(
    entries: Annotated[bool, typer.Option("--entries", help="Print every entry of each table.")] = False,
    as_json: options.Json = False,
) -> None:
    """Recompute the numbers that the four papers print."""
    result = workbench.verify()
    if entries and not as_json:
        options.show_table(result.entries[["paper", "status", "at", "printed", "computed", "tolerance", "claim"]])
    else:
        options.show(result, as_json)
