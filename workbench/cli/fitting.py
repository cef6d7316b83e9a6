"""The commands that weigh measurements against models."""

from pathlib import Path
from typing import Annotated

import typer

import workbench
from workbench.cli import options
from workbench.messages import log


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
        str | None,
        typer.Option(
            help="r*: published, order2, order3. Crovetto: P3, P3+b, KD, DEN2, T13. consensus: wide, published."
        ),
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
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the parameters, a plot and tables here.")
    ] = None,
    brines: options.Brines = False,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Fit a model to the data, and print it beside the published one."""
    result = workbench.refit(
        model,
        evaluation=evaluation,
        add=options.sources(add, options.reading(column, isotherms, sheet, where, given, layout)),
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
        brines=brines,
    )
    options.show(result, as_json)
    if out:
        log.info("Saved %s, with a plot and tables beside it", result.save(out))
    elif add:
        log.info("--out DIR saves these parameters, and a plot of before and after")


def plot(
    source: Annotated[str, typer.Argument(metavar="FILE|STUDY", help="A table of measurements, or a study's name.")],
    model: Annotated[
        list[str] | None, typer.Option("--model", metavar="MODEL", help="By default all that apply. Repeatable.")
    ] = None,
    parameters: Annotated[list[str] | None, typer.Option(metavar="FILE", help="A fit to draw too. Repeatable.")] = None,
    evaluation: options.Evaluation = None,
    out: options.Out = Path("figures"),
    brines: options.Brines = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Draw a table or a study on the models' isotherms, beside the literature, as PNG, PDF and CSV."""
    sources = options.sources([source], options.reading(column, isotherms, sheet, where, given, layout))
    options.show(
        workbench.plot(sources, models=model, parameters=parameters, evaluation=evaluation, out=out, brines=brines)
    )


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
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the plots and tables here.")] = None,
    brines: options.Brines = False,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Test every weight of an evaluation, by default `current`, against the data."""
    from workbench.data import writing

    suggest = suggest and writing.new_path(suggest)
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given, layout))
    result = workbench.audit(
        evaluation,
        add=sources,
        weights=options.weights(weight),
        study=study,
        against=against,
        parameters=parameters,
        brines=brines,
    )
    options.show(result, as_json)
    if suggest:
        writing.write_new(suggest, result.suggestion())
        log.info("Saved %s", suggest)
    if out:
        for path in result.save(out):
            log.info("Saved %s", path)
    else:
        log.info("--out DIR saves the plots and tables")


def compare(
    evaluation: options.Evaluation = "current",
    add: options.Add = None,
    parameters: Annotated[
        list[str] | None, typer.Option(metavar="FILE", help="A saved fit to rank beside the others. Repeatable.")
    ] = None,
    brines: options.Brines = False,
    as_json: options.Json = False,
    column: options.Column = None,
    isotherms: options.Isotherms = None,
    sheet: options.Sheet = None,
    where: options.Where = None,
    given: options.Given = None,
    layout: options.Layout = None,
) -> None:
    """Rank the models against the measurements."""
    sources = options.sources(add, options.reading(column, isotherms, sheet, where, given, layout))
    options.show(workbench.compare(evaluation or "current", add=sources, parameters=parameters, brines=brines), as_json)


def gaps(
    parameters: Annotated[str | None, typer.Option(metavar="FILE", help="A saved fit, in place of consensus.")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the map here.")] = None,
    brines: options.Brines = False,
    as_json: options.Json = False,
) -> None:
    """Say where one new study would narrow the curve's interval most."""
    result = workbench.gaps(parameters=parameters, brines=brines)
    options.show(result, as_json)
    if out:
        for path in result.save(out):
            log.info("Saved %s", path)
