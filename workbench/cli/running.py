"""The `run` command."""

from pathlib import Path

import workbench
from workbench.cli import options


def run(
    out: options.Out = Path("reports"),
    add: options.Add = None,
    seed: options.Seed = 0,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Refit, audit, verify and draw everything, into one report."""
    options.show(
        workbench.run(
            out=out,
            add=options.sources(add, options.reading(column, isotherms, sheet, where, given, layout)),
            seed=seed,
        )
    )
