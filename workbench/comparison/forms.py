"""The choice of the consensus model's terms, which must itself be made without the study that is to score it."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.fitting import refitting, robust
from workbench.fitting.consensus import Consensus
from workbench.fitting.request import Request
from workbench.models import consensus
from workbench.physics.constants import PERCENT, Array, Mask

# For each quantity: the terms that every form has, and those to try.
CANDIDATES = {
    "x_CO2": (("k_00", "k_10"), ("k_20", "k_30", "k_01", "k_11", "k_21", "k_02", "k_12")),
    "y_H2O": (("mu_01", "mu_11"), ("mu_21", "mu_02", "mu_12", "mu_03", "mu_13", "mu_04", "mu_0z", "mu_1z", "mu_0m")),
}
_MOST_ADDED, _AS_GOOD = 5, 1.02
_FEWEST_STUDIES = 5


class Chooser:
    """One quantity of a consensus fit as a linear problem in every candidate term."""

    def __init__(self, request: Request, quantity: str) -> None:
        always, optional = CANDIDATES[quantity]
        self.names = [*always, *optional]
        zeros = dict.fromkeys(itertools.chain.from_iterable(itertools.chain(*CANDIDATES.values())), 0.0)
        values = request.reference.values
        recipe = refitting.bind(replace(request, reference=request.reference.with_values(zeros | values)))
        assert isinstance(recipe, Consensus)
        terms, target, weights, scale = recipe.linear_problem(quantity)
        columns = [consensus.term_names(recipe.start, always[0].partition("_")[0]).index(name) for name in self.names]
        used = weights > 0
        # Past the points comes CODATA's enthalpy, which is no study's and is never left out.
        self.points = recipe.points[used[: recipe.T.size]]
        self._study = np.pad(
            pd.factorize(self.points["study"])[0], (0, used.sum() - len(self.points)), constant_values=-1
        )
        self._terms = terms[used][:, columns] / np.maximum(
            np.abs(terms[used][:, columns]).max(axis=0, initial=0), 1e-300
        )
        self._target, self._weights, self._scale = target[used], weights[used], scale[used]
        added = (itertools.combinations(range(len(always), len(self.names)), n) for n in range(_MOST_ADDED + 1))
        self.forms = [[*range(len(always)), *more] for more in itertools.chain.from_iterable(added)]

    def errors(self, rows: Mask | None = None) -> Array:
        """Of each form, in percent, on these rows with each of their studies left out in turn.

        The robust weights are those of one fit with all the terms, so that leaving a study out is a subtraction.
        """
        rows = np.ones(self._study.size, dtype=bool) if rows is None else rows
        terms, target, study = self._terms[rows], self._target[rows], self._study[rows]
        weights = robust.reweighted(terms, target, self._weights[rows], self._scale[rows])[1]
        members = study == np.unique(study[study >= 0])[:, None]
        others = ~members * weights
        normal, right = (
            np.einsum("si,ij,ik->sjk", others, terms, terms, optimize=True),
            others @ (terms * target[:, None]),
        )
        scored, place, shares = (
            study >= 0,
            members.argmax(axis=0),
            (members / members.sum(axis=1)[:, None]).mean(axis=0),
        )
        found = []
        for form in self.forms:
            ridge = 1e-12 * np.trace(normal[0]) * np.eye(len(form))
            coefficients = np.linalg.solve(normal[:, form][:, :, form] + ridge, right[:, form, None])[:, :, 0]
            missed = target - (terms[:, form] * coefficients[place]).sum(axis=1)
            found.append(shares[scored] @ np.abs(np.expm1(np.clip(missed[scored], -5, 5))))
        return np.asarray(PERCENT * np.array(found))

    def choose(self, errors: Array) -> list[int]:
        """The form with the fewest terms among those that are nearly as good as the best."""
        good = np.flatnonzero(errors <= _AS_GOOD * errors.min())
        return self.forms[min(good, key=lambda number: (len(self.forms[number]), errors[number]))]

    def predict_left_out(self) -> pd.Series:
        """Each point's value by a form that was chosen, and then fitted, without its study."""
        predicted = np.full(len(self.points), np.nan)
        for study in range(self._study.max(initial=-1) + 1) if self._study.max(initial=-1) >= _FEWEST_STUDIES else ():
            rest = self._study != study
            terms = self._terms[:, self.choose(self.errors(rest))]
            coefficients = robust.reweighted(terms[rest], self._target[rest], self._weights[rest], self._scale[rest])[0]
            predicted[np.flatnonzero(~rest)] = np.exp(self._target[~rest] - terms[~rest] @ coefficients)
        return self.points["value"] * predicted
