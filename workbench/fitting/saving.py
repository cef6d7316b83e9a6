"""A request written into a parameter set, and read back from one. Nothing in a stored file is ever run."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from workbench import prediction
from workbench.data import embedded_studies, evaluations, files, studies
from workbench.data.additions import Addition
from workbench.data.embedded_studies import EmbeddedStudy
from workbench.data.parameters import Provenance, Reference, SavedRequest
from workbench.data.scope import ANCHORS, EVERYTHING, Scope
from workbench.data.selection import Recorded, Selection, select
from workbench.fitting.recipes import find_form
from workbench.fitting.request import Form, Request
from workbench.messages import InputError, log, some
from workbench.prediction.sets import BoundSet

REFITTED = "Refitted by co2-workbench"


class Changes(NamedTuple):
    """What the user says about the data now, over what the saved fit says."""

    evaluation: files.PathLike | None = None
    add: tuple[Addition, ...] = ()
    weights: Mapping[str, float] | None = None
    scope: Scope = EVERYTHING
    quiet: bool = False  # the added files have been read aloud already
    brines: bool = False


NO_CHANGES = Changes()


def describe(request: Request) -> SavedRequest:
    """Turns a request into what a parameter file stores of it."""
    selection = request.selection
    return SavedRequest(
        fix=dict(request.fix),
        free=request.free,
        **selection.scope._asdict(),
        reject_rounds=request.reject_rounds,
        use_uncertainties=request.use_uncertainties,
        brines=selection.brines or None,
        resamples=request.resamples,
        seed=request.seed,
        reference=Reference(**request.reference.model_dump(include=set(Reference.model_fields))),
        carried=_embed_studies(selection),
        evaluation=selection.evaluation.model_copy(update={"extends": None}),
        digests={study: " ".join(marks) for study, marks in _digests(selection).items()},
    )


def _embed_studies(selection: Selection) -> tuple[EmbeddedStudy, ...]:
    """Packs the studies that another machine would lack: the added ones, and the user's own that are weighed."""
    points, paths = selection.points, studies.paths()
    citations = {item.study: item.citation for item in selection.added_sources if isinstance(item, EmbeddedStudy)}
    weighed = dict.fromkeys(points.loc[points["listed"], "study"])
    users_studies = [
        study for study in weighed if study in citations or (study in paths and paths[study].parent != studies.BUNDLED)
    ]
    embedded = []
    for study in dict.fromkeys([*selection.added, *users_studies]):
        citation = citations.get(study) or (studies.describe(paths[study]).citation if study in paths else "")
        rows = points[points["study"] == study]
        embedded.append(embedded_studies.embed(rows, study in selection.added, citation, selection.layouts.get(study)))
    return tuple(embedded)


def _digests(selection: Selection) -> dict[str, list[str]]:
    points = selection.points
    points = points[points["study"].isin(points.loc[points["listed"], "study"])]
    return points.assign(mark=embedded_studies.digests(points)).groupby("study")["mark"].agg(list).to_dict()  # type: ignore[no-any-return]


def recall(parameters: BoundSet, changes: Changes = NO_CHANGES, strict: bool = False) -> Request:
    """Rebuilds the request that made a fit.

    A file of the first release names data that it does not hold. That is a warning, or if `strict` an error.
    """
    if parameters.fit is None:
        raise InputError(f"these parameters were not fitted here, so they hold no request: {parameters.source}")
    form, saved = find_form(parameters.record, parameters.form), parameters.request
    if saved is None:
        return _recall_early(parameters, parameters.fit, form, changes, strict)
    stp = saved.evaluation.stp_molar_volume_cm3_mol
    selection = _select(Recorded(parameters.fit.evaluation, saved.evaluation), saved.carried, parameters, changes)
    if saved.carried and selection.evaluation.stp_molar_volume_cm3_mol != stp:
        log.info("Any gas volumes among the fit's own added data stay converted with %g cm3/mol", stp)
    # The file keeps only the reference's source, so that has to tell whether it was a fit.
    is_published = parameters.equation is None and not saved.reference.source.startswith(REFITTED)
    reference = BoundSet(
        format=1, model=parameters.model, record=parameters.record, is_published=is_published, **dict(saved.reference)
    )
    if parameters.equation is None:
        prediction.check_names(reference, "the saved request")
    request = Request(
        selection,
        reference,
        form,
        reject_rounds=saved.reject_rounds,
        use_uncertainties=saved.use_uncertainties,
        resamples=saved.resamples,
        seed=saved.seed,
    )
    return request.amended(saved.fix, saved.free)


def without_choices(parameters: BoundSet) -> BoundSet:
    """Gives the saved fit as if no weight had been changed and no study or range chosen."""
    fit = parameters.fit and parameters.fit.model_copy(update={"weights": {}})
    request = parameters.request and parameters.request.model_copy(update=EVERYTHING._asdict())
    return parameters.model_copy(update={"fit": fit, "request": request})


def _select(
    evaluation: files.PathLike | Recorded, held: tuple[Addition, ...], parameters: BoundSet, changes: Changes
) -> Selection:
    saved, sources = parameters.request, (*held, *changes.add)
    evaluation = changes.evaluation or evaluation
    # What the file says of a study that is no longer there cannot be applied. `changed_data` reports the loss.
    brines = changes.brines or bool(saved and saved.brines)
    present = select(evaluation, sources, quiet=True, brines=brines)
    known = {*studies.paths(), *present.points["study"]}
    weights = {
        study: weight
        for study, weight in (parameters.fit.weights if parameters.fit else {}).items()
        if study in known or (study == ANCHORS and present.evaluation.anchors)
    }
    scope = Scope(saved.only, saved.T_K, saved.P_MPa) if saved else EVERYTHING
    if scope.only is not None:
        # New data are meant to be used, although the saved choice of studies could not name them.
        new = (study for study in present.added if parameters.fit and study not in parameters.fit.added)
        scope = scope._replace(only=(*(study for study in scope.only if study in (*known, ANCHORS)), *new))
    return select(
        evaluation, sources, weights | dict(changes.weights or {}), scope.amended(changes.scope), changes.quiet, brines
    )


def _recall_early(parameters: BoundSet, fit: Provenance, form: Form, changes: Changes, strict: bool) -> Request:
    """Does `recall` for a file of the first release, which only names its evaluation and its added studies."""

    def lacking(what: str, option: str, otherwise: str) -> None:
        problem = f"this fit used {what}, which its file does not hold. Give {option}"
        if strict:
            raise InputError(problem)
        log.warning("%s; %s", problem, otherwise)

    evaluation = fit.evaluation
    if changes.evaluation is None and evaluation not in evaluations.bundled_names():
        lacking(f"the evaluation {evaluation}", "--evaluation FILE", f"{parameters.record.evaluation} stands in for it")
        evaluation = parameters.record.evaluation
    present = select(changes.evaluation or evaluation, changes.add, quiet=True)
    wanted = [study for study in fit.added if study not in present.added]
    stored = tuple(study for study in wanted if study in set(present.points["study"]))
    if lost := [study for study in wanted if study not in stored]:
        lacking(f"the added data {some(lost)}", "--add FILE", "they are left out")
    reference = prediction.load_parameters(parameters.model, form.reference)
    held = {name: value for name, value in parameters.values.items() if name not in fit.stderr}
    rounds = re.search(r"(\d+) rounds", " ".join(fit.options))
    request = Request(
        _select(evaluation, stored, parameters, changes),
        reference,
        form,
        reject_rounds=int(rounds[1]) if rounds else 0,
        use_uncertainties="stated uncertainties" in fit.options,
        resamples=parameters.uncertainty.resamples if parameters.uncertainty else 0,
        seed=parameters.uncertainty.seed if parameters.uncertainty else 0,
    )
    return request.amended({name: value for name, value in held.items() if value != reference.values.get(name)}, ())


def changed_data(parameters: BoundSet) -> list[str]:
    """Gives a sentence for each study whose points are no longer those that the fit was made with."""
    saved = parameters.request
    if saved is None or parameters.fit is None:
        return []
    known = {*studies.paths(), *(item.study for item in saved.carried)}
    weights = {study: weight for study, weight in parameters.fit.weights.items() if study in known}
    scope = Scope(saved.only and tuple(study for study in saved.only if study in known))
    evaluation = Recorded(parameters.fit.evaluation, saved.evaluation)
    now = _digests(select(evaluation, saved.carried, weights, scope, quiet=True, brines=bool(saved.brines)))
    lines = []
    for study in sorted({*saved.digests, *now}):
        before, after = saved.digests.get(study, "").split(), now.get(study, [])
        if before != after:
            lines.append(f"{study} has changed since the fit: {_difference(before, after)}")
    return lines


def _difference(before: list[str], after: list[str]) -> str:
    def unmatched(marks: list[str], others: list[str]) -> list[int]:
        spare, numbers = Counter(others), []
        for number, mark in enumerate(marks, 1):
            spare[mark] -= 1
            if spare[mark] < 0:
                numbers.append(number)
        return numbers

    def points(numbers: list[int]) -> str:
        return f"point {numbers[0]} is" if len(numbers) == 1 else f"points {some(numbers, 20)} are"

    gone, new = unmatched(before, after), unmatched(after, before)
    if gone == new:
        return f"{points(new)} different" if new else "its points are in another order"
    parts = [f"it had {len(before)} points and has {len(after)}"]
    if gone:
        parts.append(f"its former {points(gone)} gone or different")
    if new:
        parts.append(f"its present {points(new)} new or different")
    return "; ".join(parts)
