"""A fit as a parameter set: its values, where they hold, and all that it takes to repeat it."""

from workbench import __version__
from workbench.data.parameters import Provenance
from workbench.data.selection import fingerprint
from workbench.fitting import saving, validity
from workbench.fitting.fit import Fit
from workbench.prediction.own_model import OwnModel
from workbench.prediction.sets import BoundSet
from workbench.quantities import HENRY_CONSTANT


def parameter_set(fit: Fit) -> BoundSet:
    """Gives the set that predicts with the fit's values, and that `refit --out` saves."""
    request, model, selection = fit.request, fit.request.model, fit.request.selection
    used = fit.recipe.observations.state.take(fit.is_used)
    options = [f"{request.rounds} rounds of 2-sigma rejection"] if request.rounds else []
    options += ["stated uncertainties"] if request.use_uncertainties else []
    return BoundSet(
        format=1,
        model=model.name,
        record=model,
        is_published=False,
        source=f"{saving.REFITTED} under the evaluation {selection.name}",
        form=request.form.name,
        values=fit.values,
        equation=model.describe(used.T, used.P, fit.values) if isinstance(model, OwnModel) else None,
        **validity.of_fit(fit)._asdict(),
        fit=Provenance(
            version=__version__,
            evaluation=selection.name,
            data_sha256=fingerprint(fit.points().query("weight > 0")),
            added=selection.added,
            weights=selection.overrides,
            options=tuple(options),
            points=counts(fit),
            statistics=fit.statistics(),
            stderr=fit.solution.stderr,
        ),
        uncertainty=fit.uncertainty,
        errors=fit.errors,
        request=saving.describe(request),
    )


def counts(fit: Fit) -> dict[str, int]:
    """Counts the points that were used, and those that were not by the reason why."""
    request, points = fit.request, fit.request.selection.points
    inside, missing = request.in_range(), request.selection.missing(request.domain)
    numbers = {
        "used": fit.is_used.sum(),
        "rejected": (fit.weights == 0).sum(),
        "out_of_range": (points["listed"] & ~inside & points["quantity"].isin(request.model.quantities)).sum(),
        "missing": missing["points"].sum(),
        "missing_accepted": missing.loc[missing["weight"] > 0, "points"].sum(),
        "not_in_evaluation": (inside & ~points["listed"]).sum(),
        "anchors": fit.recipe.observations.of(HENRY_CONSTANT).sum(),
    }
    if (only := request.selection.scope.only) is not None:
        numbers["not_chosen"] = (inside & ~points["study"].isin(only)).sum()
        numbers["not_in_evaluation"] -= numbers["not_chosen"]
    return {name: int(count) for name, count in numbers.items()}
