"""The `co2-workbench` command."""

import io
import sys
from pathlib import Path
from typing import Annotated

import typer

import workbench
from workbench.cli import data, options
from workbench.messages import InputError, log, printable
from workbench.reading.files import as_path

app = typer.Typer(
    help="Refit, audit and redraw the published models of CO2-water mutual solubility.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.add_typer(data.app, name="data")
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]


def _print_version(asked: bool) -> None:
    if asked:
        print(workbench.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


@app.command()
def run(
    out: Out = Path("reports"),
    add: options.Add = None,
    seed: options.Seed = 0,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Refit, audit, verify and draw everything, into one report."""
    options.show(
        workbench.run(
            out=out, add=options.sources(add, options.reading(column, isotherms, sheet, where, given)), seed=seed
        )
    )


@app.command()
def refit(
    model: options.Model,
    evaluation: options.Evaluation = None,
    add: options.Add = None,
    weight: options.Weight = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME[=VALUE]", help="Hold a parameter, by default at its published value. Repeatable."),
    ] = None,
    free: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Fit a parameter that is usually held. Repeatable.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STUDY", help="Use these studies alone, or 'anchors' too. Repeatable.")
    ] = None,
    T: Annotated[str | None, typer.Option("-T", metavar="FROM:TO", help="K unless stated: 323:373 or 50:100C.")] = None,
    P: Annotated[str | None, typer.Option("-P", metavar="FROM:TO", help="MPa unless stated: 0:30 or 1:300bar.")] = None,
    form: Annotated[
        str | None, typer.Option(help="r*: published, order2, order3. Crovetto: P3, P3+b, KD, DEN2, T13.")
    ] = None,
    parameters: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="The set to start from and compare with.")
    ] = None,
    reject_rounds: Annotated[
        int | None, typer.Option(help="Rounds of 2-sigma rejection, up to 1,000; 0 except for crovetto.")
    ] = None,
    use_uncertainties: Annotated[
        bool | None,
        typer.Option("--use-uncertainties/--no-use-uncertainties", help="Weigh by stated uncertainties too."),
    ] = None,
    resamples: Annotated[
        int | None, typer.Option(help="Take the intervals from so many refits of simulated errors: 20 to 100,000.")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="Of the resampling; 0 by default.")] = None,
    workers: options.Workers = 1,
    repeat: Annotated[
        str | None, typer.Option(metavar="FILE", help="Run a saved fit's request again. Other options amend it.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the parameters and a plot here.")] = None,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Fit a model to the data, and print it beside the published one."""
    result = workbench.refit(
        model,
        evaluation=evaluation,
        add=options.sources(add, options.reading(column, isotherms, sheet, where, given)),
        weights=options.weights(weight),
        fix=options.fixed(fix),
        free=free or (),
        only=only,
        T_K=options.span(T, "-T"),
        P_MPa=options.span(P, "-P"),
        form=form,
        parameters=parameters,
        reject_rounds=reject_rounds,
        use_uncertainties=use_uncertainties,
        resamples=resamples,
        seed=seed,
        workers=workers,
        repeat=repeat,
    )
    options.show(result, as_json)
    if out:
        log.info("Saved %s, and a plot beside it", result.save(out))
    elif add:
        log.info("--out DIR saves these parameters, and a plot of before and after")


@app.command()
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
    column: options.Column = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Print x and y as CSV, for a file of states or for every -T with every -P, up to 5,000,000 points."""
    if bool(file) == bool(T or P):
        raise InputError("give either a FILE of states, or -T and -P")
    phase, (P, is_partial) = None, options.partial(P)
    if file:
        from workbench.reading.hints import from_arguments
        from workbench.reading.reader import read_conditions

        states = read_conditions(file, from_arguments(**options.reading(column, None, sheet, where, given)))
        kelvin, pressure, reported = states["T_K"], states["P_MPa"], states["co2_phase"].replace("none", "")
        phase = reported if (reported != "").any() else None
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
        )
    )


@app.command()
def plot(
    source: Annotated[str, typer.Argument(metavar="FILE|STUDY", help="A table of measurements, or a study's name.")],
    model: Annotated[
        list[str] | None, typer.Option("--model", metavar="MODEL", help="By default all that apply. Repeatable.")
    ] = None,
    parameters: Annotated[list[str] | None, typer.Option(metavar="FILE", help="A fit to draw too. Repeatable.")] = None,
    evaluation: options.Evaluation = None,
    out: Out = Path("figures"),
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Draw a table or a study on the models' isotherms, beside the literature, as PNG, PDF and CSV."""
    sources = options.sources([source], options.reading(column, isotherms, sheet, where, given))
    options.show(workbench.plot(sources, models=model, parameters=parameters, evaluation=evaluation, out=out))


@app.command()
def audit(
    evaluation: options.Evaluation = None,
    add: options.Add = None,
    weight: options.Weight = None,
    parameters: Annotated[
        str | None, typer.Option(metavar="FILE", help="A saved fit, whose weights and data are to be audited.")
    ] = None,
    study: Annotated[str | None, typer.Option(metavar="ID", help="One study in depth.")] = None,
    against: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="A second evaluation to set beside it.")
    ] = None,
    suggest: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a suggested evaluation to this new file.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the plots here.")] = None,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Test every weight of an evaluation, by default `current`, against the data."""
    suggest = suggest and as_path(suggest)
    if suggest and suggest.exists():
        raise InputError(f"{suggest} exists, and may hold your edits. Name a new file")
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given))
    result = workbench.audit(
        evaluation, add=sources, weights=options.weights(weight), study=study, against=against, parameters=parameters
    )
    options.show(result, as_json)
    if suggest:
        from workbench.data.files import write_atomically

        write_atomically(suggest, result.suggestion())
        log.info("Saved %s", suggest)
    for path in result.save(out) if out else ():
        log.info("Saved %s", path)
    if not out:
        log.info("--out DIR saves the plots")


@app.command()
def figures(
    paper: Annotated[
        str | None,
        typer.Argument(metavar="[PAPER]", help="diamond2003, spycher2002, crovetto1991 or devisscher2013."),
    ] = None,
    out: Out = Path("figures"),
    evaluation: options.Evaluation = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME|FILE", help="Drawn in place of a published set; a fit with its own weights. Repeatable."
        ),
    ] = None,
    add: options.Add = None,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Draw the published figures, as PNG, PDF and CSV."""
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given))
    options.show_paths(workbench.figures(paper, out=out, evaluation=evaluation, parameters=parameters, add=sources))


@app.command()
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


@app.command()
def compare(
    evaluation: options.Evaluation = "current",
    add: options.Add = None,
    parameters: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A saved fit to rank beside the others. Repeatable.")
    ] = None,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
) -> None:
    """Rank the models against the measurements."""
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given))
    options.show(workbench.compare(evaluation or "current", add=sources, parameters=parameters), as_json)


@app.command()
def gaps(
    parameters: Annotated[str | None, typer.Option(metavar="FILE", help="A saved fit, in place of consensus.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the map here.")] = None,
    as_json: options.Json = False,
) -> None:
    """Say where one new study would narrow the curve's interval most."""
    result = workbench.gaps(parameters=parameters)
    options.show(result, as_json)
    for path in result.save(out) if out else ():
        log.info("Saved %s", path)


@app.command()
def export(
    model: options.Model = "consensus",
    out: Out = Path("export"),
    parameters: options.Parameters = None,
    T: options.Temperatures = None,
    P: options.Pressures = None,
) -> None:
    """Write parameters, a solubility table, a PHREEQC block, and the data with BibTeX."""
    kelvin, pressure = options.values(T, "-T") if T else None, options.values(P, "-P") if P else None
    options.show_paths(workbench.export(model, out=out, parameters=parameters, T_K=kelvin, P_MPa=pressure))


@app.command()
def henry(T: Annotated[str, typer.Option("-T", metavar="VALUE", help="K unless stated.")] = "25C") -> None:
    """The published Henry-constant correlations, and their enthalpies against CODATA."""
    kelvin = options.values([T], "-T")
    options.show_table(workbench.henry_correlations(kelvin))
    log.info("henry_MPa and the enthalpy are at %g K. within_codata is about the enthalpy at 25 C", kelvin[0])


@app.command()
def carbonate(T: options.Temperatures = None, P: options.Pressures = None) -> None:
    """CO2 in pure water and over limestone, as CSV. -P is the partial pressure of CO2."""
    options.show_csv(workbench.carbonate(*options.grid(T, options.partial(P)[0])))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows pipe would otherwise refuse a name like Müller or 王
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        app(prog_name="co2-workbench")
    except InputError as error:
        print(f"error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
