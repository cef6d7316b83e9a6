"""A fit that a user asked for: checked more closely, and if it is refused, with advice on what to hold."""

from workbench.fitting.fit import Fit
from workbench.fitting.least_squares import FitError
from workbench.fitting.recipes import recipe_of
from workbench.fitting.recipes.own import Own
from workbench.fitting.refitting import fit
from workbench.fitting.request import Request
from workbench.physics.isotherms import snapped


def fit_or_advise(request: Request) -> Fit:
    """Fits, or refuses with advice that has been tried and works."""
    try:
        return _checked_fit(request)
    except FitError as error:
        if not (hold := _what_to_hold(request, error)):
            raise
        options = " ".join(f"--fix {name}" for name in hold)
        instead = " ".join(f"--free {name}" for name in hold if name in request.free)
        if request.is_own:
            options = f"fix={hold}. If one of those was meant as a property of the fluids, check its spelling"
        elif instead:
            options += f", and without {instead}"
        raise FitError(f"{error}. The fit goes through with {options}", hold) from error


def _what_to_hold(request: Request, error: FitError) -> list[str]:
    hold: list[str] = []
    # A fit that does not converge names no culprit, and the last thing freed is the likeliest.
    while more := [name for name in error.hold or request.free[-1:] if name not in hold]:
        hold += more
        request = request.amended(dict.fromkeys(more), ())
        try:
            _checked_fit(request)
        except FitError as later:
            error = later
        else:
            return hold
    return []


def _checked_fit(request: Request) -> Fit:
    """Fits, and checks that the fit also stands with each isotherm made exact: a thermostat's drift is no range."""
    result = fit(request)
    if isinstance(result.recipe, Own):
        result.recipe.check_is_pointwise(result.values)
    points = request.offered()
    try:
        exact = recipe_of(request.model)(request, points.assign(T_K=snapped(points["T_K"].to_numpy())))
        exact.solve(result.weights, exact.start)
    except FitError as error:
        if error.hold:
            raise
    return result
