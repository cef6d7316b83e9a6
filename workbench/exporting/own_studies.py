"""Finds the user's own studies, which may be unpublished, in what an export would hand on."""

from workbench.data import evaluations, studies
from workbench.data.embedded_studies import EmbeddedStudy
from workbench.data.scope import ANCHORS
from workbench.prediction.sets import BoundSet


def names(parameters: BoundSet, with_measurements: bool) -> list[str]:
    """Lists the user's studies in an export: all that are stored or in the fit, or else those that a heading names."""
    if with_measurements:
        return sorted(_stored() | _in_fit(parameters))
    return sorted(_in_fit(parameters).intersection(parameters.fit.added if parameters.fit else ()))


def omitted_from(parameters: BoundSet) -> BoundSet:
    """Gives the same parameters with no word of those studies. The request goes too, as it cannot do without them."""
    if parameters.fit is None:
        return parameters
    user_studies, name = _in_fit(parameters), parameters.fit.evaluation
    public_name = name if name in evaluations.bundled_names() else "of the user"  # a file may be named after a study
    fit = parameters.fit.model_copy(
        update={
            "evaluation": public_name,
            "added": tuple(study for study in parameters.fit.added if study not in user_studies),
            "weights": {study: weight for study, weight in parameters.fit.weights.items() if study not in user_studies},
        }
    )
    source = parameters.source.replace(f"evaluation {name}", f"evaluation {public_name}")
    return parameters.model_copy(
        update={"source": source, "fit": fit, "request": None if user_studies else parameters.request}
    )


def _stored() -> set[str]:
    return {study for study, path in studies.paths().items() if path.parent != studies.BUNDLED}


def _in_fit(parameters: BoundSet) -> set[str]:
    named = {*parameters.fit.added, *parameters.fit.weights} if parameters.fit else set()
    embedded = set()
    if request := parameters.request:
        named |= {*(request.only or ()), *request.digests, *(rule.study for rule in request.evaluation.rule)}
        stp = request.evaluation.stp_molar_volume_cm3_mol
        embedded = {item.study for item in request.carried if not _is_bundled(item, stp)}
    return embedded | (named - {ANCHORS, *(path.stem for path in studies.BUNDLED.glob("*.toml"))})


def _is_bundled(item: EmbeddedStudy, stp_cm3_mol: float) -> bool:
    """Says whether a study embedded in a fit is one that comes with the package.

    Its values decide: a fit also embeds a bundled study that was added by name, and a user's may have the same name.
    """
    if item.study in _stored():
        return False
    points = studies.all_points(stp_cm3_mol, brines=True)
    return bool(item.table()["value"].isin(points.loc[points["study"] == item.study, "value"]).all())
