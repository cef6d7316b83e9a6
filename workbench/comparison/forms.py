"""The choice of the consensus model's terms, which must itself be made without the study that is to score it."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.data.scope import ANCHORS
from workbench.fitting import recipes, robust
from workbench.fitting.fit import Fit
from workbench.fitting.recipes.consensus import Consensus
from workbench.messages import progress
from workbench.models import consensus
from workbench.physics.constants import PERCENT, Array, Mask

# For each family of terms: those that every form has, and those to try.
CANDIDATES = {
    "k": (("k_00", "k_10"), ("k_20", "k_30", "k_01", "k_11", "k_21", "k_31", "k_02", "k_12")),
    "mu": (("mu_01", "mu_11"), ("mu_21", "mu_02", "mu_12", "mu_22", "mu_03", "mu_0z", "mu_1z", "mu_0m", "mu_0s")),
    "s": (
        ("s_Na0", "s_K0", "s_Ca0", "s_Mg0", "s_sulfate0"),
        ("s_Na1", "s_K1", "s_sulfate1", "s_charge2", "s_charge4", "s_pairs1", "s_pressure0", "s_pressure2"),
    ),
}
_MOST_ADDED, _AS_GOOD = 6, 1.02
_FEWEST_STUDIES = 5


class Chooser:
    """One family of terms of a consensus fit, as a linear problem in every candidate. A form is a subset of them."""

    def __init__(self, fit: Fit, family: str) -> None:
        always, optional = CANDIDATES[family]
        self.names, self._family = [*always, *optional], family
        values, request = dict.fromkeys(self.names, 0.0) | fit.values, fit.request
        recipe = recipes.bind(replace(request, reference=request.reference.with_values(values)))
        assert isinstance(recipe, Consensus)
        stage, observations = replace(recipe.stage_of(family), free=self.names), recipe.observations
        assert stage.cauchy_scale is not None
        # Any other term of the family is left out.
        terms, target = stage.linear_problem(
            observations, values | dict.fromkeys(consensus.term_names(values, family), 0.0)
        )
        weights = stage.weights(recipe.fit_weights(fit.weights))
        used = weights > 0
        self._rows = observations.table[stage.rows][used]
        # CODATA's enthalpy is no study's, and is never left out.
        self._study = pd.factorize(self._rows["study"].where(self._rows["study"] != ANCHORS))[0]
        self._terms = terms[used] / np.maximum(np.abs(terms[used]).max(axis=0, initial=0), 1e-300)
        self._target, self._weights, self._scale = target[used], weights[used], stage.cauchy_scale[stage.rows][used]
        added = (itertools.combinations(range(len(always), len(self.names)), n) for n in range(_MOST_ADDED + 1))
        self.forms = [[*range(len(always)), *more] for more in itertools.chain.from_iterable(added)]

    def errors(self, rows: Mask | None = None) -> Array:
        """Gives each form's leave-one-study-out error on these rows, in percent.

        error = 100 mean over studies of (mean over the study's points of |predicted / measured - 1|)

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
        mean_errors = []
        for form in self.forms:
            ridge = 1e-12 * np.trace(normal[0]) * np.eye(len(form))
            coefficients = np.linalg.solve(normal[:, form][:, :, form] + ridge, right[:, form, None])[:, :, 0]
            residuals = target - (terms[:, form] * coefficients[place]).sum(axis=1)  # ln(model / measured)
            mean_errors.append(shares[scored] @ np.abs(np.expm1(np.clip(residuals[scored], -5, 5))))
        return np.asarray(PERCENT * np.array(mean_errors))

    def choose(self, errors: Array) -> list[int]:
        """Picks the form with the fewest terms among those whose error is at most `_AS_GOOD` times the least."""
        good = np.flatnonzero(errors <= _AS_GOOD * errors.min())
        return self.forms[min(good, key=lambda number: (len(self.forms[number]), errors[number]))]

    def predict_left_out(self) -> pd.DataFrame:
        """Adds to the family's points their value by a form that was chosen, and then fitted, without their study."""
        ratio = np.full(self._study.size, np.nan)
        count = self._study.max(initial=-1) + 1
        for study in progress(range(count if count > _FEWEST_STUDIES else 0), f"Choosing the terms {self._family}"):
            rest = self._study != study
            terms = self._terms[:, self.choose(self.errors(rest))]
            coefficients = robust.reweighted(terms[rest], self._target[rest], self._weights[rest], self._scale[rest])[0]
            ratio[~rest] = np.exp(self._target[~rest] - terms[~rest] @ coefficients)
        value = self._rows["value"]
        predicted = value * ratio / (1 + value * (ratio - 1) if self._family == "s" else 1)  # salt acts on molality
        return self._rows.assign(predicted=predicted)[self._study >= 0]
