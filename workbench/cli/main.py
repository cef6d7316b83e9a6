"""The `co2-workbench` command."""

import io
import sys
from typing import Annotated

import typer

import workbench
from workbench.cli import data, exporting, fitting, papers, predicting, running
from workbench.messages import InputError, printable

app = typer.Typer(
    help="Refit, audit and redraw the published models of CO2-water mutual solubility.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.add_typer(data.app, name="data")
for command in (
    running.run,
    fitting.refit,
    predicting.predict,
    fitting.plot,
    fitting.audit,
    papers.figures,
    papers.verify,
    fitting.compare,
    fitting.gaps,
    exporting.export,
    predicting.henry,
    predicting.carbonate,
):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(workbench.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    """Runs the command. Bad input or a failing disk gives one line of error, and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would otherwise refuse a name like Müller or 王
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="co2-workbench")
    except (InputError, OSError) as error:  # the second from a library, as when its temporary files fill the disk
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
