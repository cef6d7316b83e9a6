"""The commands that print predictions."""

from pathlib import Path
from typing import Annotated, Any

import typer

import workbench
from workbench.cli import options
from workbench.messages import InputError, log


def predict(
    model: options.Model,
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A table of T and P, such as T_K,P_MPa.")
    ] = None,
    T: options.Temperatures = None,
    P: options.Pressures = None,
    parameters: options.Parameters = None,
    interval: Annotated[bool, typer.Option("--interval", help="Add 95 % limits for where the curve lies.")] = False,
    prediction_interval: Annotated[
        bool, typer.Option("--prediction-interval", help="Add 95 % limits for a new laboratory's measurement.")
    ] = False,
    properties: Annotated[
        bool, typer.Option("--properties", help="Add the solution's properties (diamond-akinfiev, consensus).")
    ] = False,
    status_of: Annotated[
        str | None, typer.Option(metavar="QUANTITY", help="x_CO2 or y_H2O: give the status of that one alone.")
    ] = None,
    salt: options.Salt = None,
    units: Annotated[
        list[str] | None,
        typer.Option("--as", metavar="UNIT", help="Add a column in mol/kg, lb/MMscf, y:ppmv... Repeatable."),
    ] = None,
    column: options.Column = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Print x and y as CSV, for a file of states or for every -T with every -P, up to 5,000,000 points."""
    if bool(file) == bool(T or P):
        raise InputError("give either a FILE of states, or -T and -P")
    phase, (P, is_partial) = None, options.partial(P)
    salts: Any = options.salts(salt)
    if file:
        from workbench.data.layouts import hints_of
        from workbench.reading.reader import read_conditions

        states = read_conditions(file, hints_of(**options.reading(column, None, sheet, where, given, layout)))
        kelvin, pressure, reported = states["T_K"], states["P_MPa"], states["co2_phase"].replace("none", "")
        phase = reported if (reported != "").any() else None
        if ions := {name: states[name].to_numpy() for name in states.filter(regex="^m_")}:
            if salts:
                raise InputError(f"{file} gives its own salts, so it cannot go with --salt")
            salts = ions
    else:
        kelvin, pressure = options.grid(T, P)
    options.show_csv(
        workbench.predict(
            model,
            kelvin,
            None if is_partial else pressure,
            P_CO2_MPa=pressure if is_partial else None,
            parameters=parameters,
            co2_phase=phase,
            interval=interval,
            prediction_interval=prediction_interval,
            properties=properties,
            status_of=status_of,
            salts=salts,
            units=units,
        )
    )


def henry(T: Annotated[str, typer.Option("-T", metavar="VALUE", help="K unless stated.")] = "25C") -> None:
    """The published Henry-constant correlations, and their enthalpies against CODATA."""
    kelvin = options.values([T], "-T")
    options.show_table(workbench.henry_correlations(kelvin))
    log.info("henry_MPa and the enthalpy are at %g K. within_codata is about the enthalpy at 25 C", kelvin[0])


def carbonate(T: options.Temperatures = None, P: options.Pressures = None) -> None:
    """CO2 in pure water and over limestone, as CSV. -P is the partial pressure of CO2."""
    options.show_csv(workbench.carbonate(*options.grid(T, options.partial(P)[0])))
