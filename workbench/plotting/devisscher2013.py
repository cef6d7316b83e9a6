"""The two figures of De Visscher & Conejo (2013)."""

import numpy as np

from workbench import prediction
from workbench.data import citing, published
from workbench.models.henry import enthalpy_of_solution
from workbench.physics.constants import BAR_PER_MPA, STANDARD_T_K
from workbench.plotting.chart import BLACK, BLUE, GREEN, VERMILION, Chart
from workbench.plotting.common import Inputs
from workbench.prediction import limestone

MODEL = "consensus"


def enthalpies(inputs: Inputs) -> Chart:
    """Draws Fig. 1: the enthalpy of solution at 25 C that each Henry constant implies, against CODATA's."""
    codata, names = published.load().codata, list(published.load().henry)
    values = [enthalpy_of_solution(prediction.henry_correlation(name)) for name in names]
    ours = inputs.chosen or [prediction.load_parameters(MODEL)]
    note = (
        "From the slope of each Henry constant at 25 °C. Weiss 1974 and the workbench's models are not in the paper's "
        "figure; consensus is fitted to CODATA's value, so its agreement is no test."
    )
    chart = Chart("De Visscher & Conejo, Fig. 1: enthalpy of solution of CO₂", note, panel_inches=(7.2, 5.6))
    labels = names + [f"{parameters.model} (refitted)" if parameters.fit else parameters.model for parameters in ours]
    panel = chart.panel("", "", "Enthalpy of solution at 25 °C (kJ/mol)", xlim=(-0.5, len(labels) - 0.5))
    cited = [citing.shorten(correlation.citation) for correlation in published.load().henry.values()]
    panel.axes |= {"xticks": range(len(labels)), "xticklabels": cited + labels[len(names) :]}
    panel.slanted = True
    low, high = codata.kJ_mol - codata.uncertainty_kJ_mol, codata.kJ_mol + codata.uncertainty_kJ_mol
    panel.add(
        "band",
        "CODATA",
        [-0.5, len(labels) - 0.5],
        codata.kJ_mol,
        low,
        high,
        name="CODATA, with its uncertainty",
        color=GREEN,
    )
    for place, (label, value) in enumerate(zip(labels, values + [prediction.enthalpy(p) for p in ours], strict=True)):
        colour, shape = (BLACK, "o") if place < len(names) else (VERMILION, "D")
        panel.add("markers", label, place, value, label="none", color=colour, marker=shape, markersize=6)
    return chart


def limestone_solubility(inputs: Inputs) -> Chart:
    """Draws Fig. 2: dissolved carbon against the pressure of CO2, in pure water and over limestone."""
    note = (
        "Over limestone, only the carbon taken from the gas is counted. Activity coefficients are Debye-Hückel's, "
        "where the paper has Pitzer's."
    )
    chart = Chart(
        "De Visscher & Conejo, Fig. 2: CO₂ in water and over limestone at 25 °C",
        note,
        panel_inches=(7.2, 4.6),
    )
    panel = chart.panel(
        "",
        "Partial pressure of CO₂ (bar)",
        "Dissolved CO₂, all species (mol/kg water)",
        xscale="log",
        yscale="log",
    )
    bar = np.geomspace(1e-4, 64, 60)
    table = limestone.solubility(np.full(bar.size, STANDARD_T_K), bar / BAR_PER_MPA)
    panel.add("line", "pure water", bar, table["carbon_water_mol_kg"], color=BLUE)
    panel.add("line", "limestone suspension", bar, table["carbon_from_gas_mol_kg"], color=VERMILION, linestyle="-.")
    return chart


FIGURES = {1: enthalpies, 2: limestone_solubility}
