"""The `export` command."""

from pathlib import Path
from typing import Annotated

import typer

import workbench
from workbench.cli import options

Model = Annotated[
    str | None,
    typer.Argument(metavar="MODEL", help="As for `predict`. By default consensus, or for spe11 the benchmark's own."),
]
Format = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Write only the input of one program: opm, geos, spe11 or phreeqc."),
]
Field = Annotated[bool, typer.Option("--field", help="FIELD units in place of METRIC, for opm.")]
OmitOwnStudies = Annotated[
    bool, typer.Option("--omit-own-studies", help="Leave your stored and added studies out of every file.")
]


def export(
    model: Model = None,
    out: options.Out = Path("export"),
    parameters: options.Parameters = None,
    T: options.Temperatures = None,
    P: options.Pressures = None,
    format: Format = None,
    salt: options.Salt = None,
    field: Field = False,
    omit_own_studies: OmitOwnStudies = False,
) -> None:
    """Write parameters, a solubility table, a PHREEQC block and the data with BibTeX, or a simulator's input."""
    kelvin, pressure = options.values(T, "-T") if T else None, options.values(P, "-P") if P else None
    salts = options.salts(salt)
    paths = workbench.export(
        model,
        out=out,
        parameters=parameters,
        T_K=kelvin,
        P_MPa=pressure,
        format=format,
        salts=salts,
        field=field,
        omit_own_studies=omit_own_studies,
    )
    options.show_paths(paths)
