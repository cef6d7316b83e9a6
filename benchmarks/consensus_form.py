"""Chooses the terms of the consensus model by leave-one-study-out error under the evaluation `current`.

Of the forms within 2 % of the best error, the one with fewest terms wins.
Run: python benchmarks/consensus_form.py
"""

import itertools

import numpy as np
import pandas as pd

from workbench.fitting import refitting, robust
from workbench.fitting.request import usual_request
from workbench.models import consensus

CANDIDATES = {
    # quantity: (terms that every form has, terms to try, the most to add)
    "x_CO2": (("k_00", "k_10"), ("k_20", "k_30", "k_01", "k_11", "k_21", "k_02", "k_12"), 5),
    "y_H2O": (("mu_01", "mu_11"), ("mu_21", "mu_02", "mu_12", "mu_03", "mu_13", "mu_04", "mu_0z", "mu_1z", "mu_0m"), 5),
}


def left_out_error(terms, target, weights, scale, studies):
    errors = []
    for study in np.unique(studies):
        out = studies == study
        coefficients, _ = robust.reweighted(terms[~out], target[~out], weights[~out], scale[~out])
        errors.append(np.abs(np.expm1(target[out] - terms[out] @ coefficients)).mean())
    return 100 * np.mean(errors)


def forms(recipe, quantity):
    always, optional, most = CANDIDATES[quantity]
    values = {name: recipe.reference.values[name] for name in ("xi", "a", "b")} | dict.fromkeys(always + optional, 0)
    base, terms = consensus.x_terms(recipe.state, values) if quantity == "x_CO2" else (None, None)
    if quantity == "y_H2O":
        x = consensus.equilibrium(recipe.state, recipe.reference.values).x_CO2
        base, terms = recipe.state.ln_ideal_y + np.log1p(-x), consensus.y_terms(recipe.state, values)
    points = recipe.points
    used = ((points["quantity"] == quantity) & (points["weight"] > 0)).to_numpy()
    columns = pd.DataFrame(terms[used], columns=always + optional)
    data = [
        a[used] for a in (base - np.log(recipe.measured), points["weight"].to_numpy() * recipe.factor, recipe.scale)
    ]
    shipped = set(recipe.reference.values)
    for extra in itertools.chain.from_iterable(itertools.combinations(optional, n) for n in range(most + 1)):
        names = [*always, *extra]
        error = left_out_error(columns[names].to_numpy(), *data, points["study"].to_numpy(dtype=str)[used])
        yield " ".join(names), len(names), error, set(names) == shipped & set(always + optional)


if __name__ == "__main__":
    recipe = refitting.bind(usual_request("consensus"))
    for quantity in CANDIDATES:
        table = pd.DataFrame(forms(recipe, quantity), columns=["terms", "count", "error %", "shipped"])
        table = table.sort_values("error %", ignore_index=True)
        chosen = table[table["error %"] <= 1.02 * table["error %"][0]].sort_values(["count", "error %"]).iloc[0]
        shown = table.index.isin(table.groupby("count")["error %"].idxmin()) | table["shipped"]
        print(f"{quantity}: {len(table)} forms. The best of each size, and the shipped one:")
        print(table[shown].round(3).to_string(), f"\nChosen: {chosen['terms']}\n")
