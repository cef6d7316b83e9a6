"""Finds the user's own studies, which may be unpublished, in what an export would hand on."""

from workbench.data import evaluations, studies
from workbench.data.embedded_studies import EmbeddedStudy
from workbench.data.scope import ANCHORS
from workbench.prediction.sets import BoundSet


def names(found: BoundSet, with_measurements: bool) -> list[str]:
    """Lists the user's studies in an export: all that are stored or in the fit, or else those that a heading names."""
    if with_measurements:
        return sorted(_stored() | _in_fit(found))
    return sorted(_in_fit(found).intersection(found.fit.added if found.fit else ()))


def omitted_from(found: BoundSet) -> BoundSet:
    """Gives the same parameters with no word of those studies. The request goes too, as it cannot do without them."""
    if found.fit is None:
        return found
    own, name = _in_fit(found), found.fit.evaluation
    public_name = name if name in evaluations.bundled_names() else "of the user"  # a file may be named after a study
    fit = found.fit.model_copy(
        update={
            "evaluation": public_name,
            "added": tuple(study for study in found.fit.added if study not in own),
            "weights": {study: weight for study, weight in found.fit.weights.items() if study not in own},
        }
    )
    source = found.source.replace(f"evaluation {name}", f"evaluation {public_name}")
    return found.model_copy(update={"source": source, "fit": fit, "request": None if own else found.request})


def _stored() -> set[str]:
    return {study for study, path in studies.paths().items() if path.parent != studies.BUNDLED}


def _in_fit(found: BoundSet) -> set[str]:
    named = {*found.fit.added, *found.fit.weights} if found.fit else set()
    carried = set()
    if request := found.request:
        named |= {*(request.only or ()), *request.digests, *(rule.study for rule in request.evaluation.rule)}
        stp = request.evaluation.stp_molar_volume_cm3_mol
        carried = {item.study for item in request.carried if not _is_bundled(item, stp)}
    return carried | (named - {ANCHORS, *(path.stem for path in studies.BUNDLED.glob("*.toml"))})


def _is_bundled(item: EmbeddedStudy, stp_cm3_mol: float) -> bool:
    """A fit also carries a bundled study that was added by name, and a user's table may have a bundled study's name."""
    if item.study in _stored():
        return False
    points = studies.all_points(stp_cm3_mol, brines=True)
    return bool(item.table()["value"].isin(points.loc[points["study"] == item.study, "value"]).all())
