"""The `data` commands."""

from pathlib import Path
from typing import Annotated

import typer

import workbench
from workbench.cli import options

app = typer.Typer(help="List, show, read and store studies.", no_args_is_help=True, rich_markup_mode=None)
File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, TSV, text, xlsx or ThermoML.")]


@app.command("list")
def list_(brines: options.Brines = False) -> None:
    """Every study, with the values held and its weights."""
    from workbench.quantities import READABLE

    table = workbench.list_studies(brines=brines)
    held = table[list(READABLE)].sum(axis=1)
    heading = f"{held.sum()} values from {(held > 0).sum()} studies; {(held == 0).sum()} more are listed without points"
    note = (
        "Bundled values are second-hand and model-transcribed. The last columns give each evaluation's highest weight."
    )
    options.show_table(table, heading, note)


@app.command()
def show(study: Annotated[str, typer.Argument(metavar="ID")], brines: options.Brines = False) -> None:
    """One study: citation, method, doubts, weights and points."""
    options.show(workbench.show_study(study, brines=brines))


@app.command()
def read(
    file: File,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
    draft: Annotated[
        Path | None, typer.Option(metavar="LAYOUT.toml", help="Write the reader's best guess to this new file.")
    ] = None,
    brines: Annotated[bool, typer.Option("--brines", help="Brines too, with their ions in mol/kg of water.")] = False,
) -> None:
    """Print a file as the long table, and say how it was understood."""
    arguments = options.reading(column, isotherms, sheet, where, given, layout)
    options.show_csv(workbench.read_table(file, brines=brines, draft=draft, **arguments))


@app.command()
def add(
    file: File,
    study: Annotated[str | None, typer.Option("--id", help="The study's name; by default the file's.")] = None,
    citation: Annotated[str | None, typer.Option(help="Where the data come from.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace a study of the same name.")] = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
    brines: options.Brines = False,
) -> None:
    """Store a file as a study in your own folder."""
    arguments = options.reading(column, isotherms, sheet, where, given, layout)
    options.show_paths(
        workbench.add_study(file, study=study, citation=citation, replace=replace, brines=brines, **arguments)
    )
