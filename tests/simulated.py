"""Simulated measurements, for tests only."""

import numpy as np
import pandas as pd

import workbench


def laboratory(
    name="simulated", factor=1.0, noise=0.005, T=(298.15, 313.15, 333.15), P=(1.1, 2.3, 4.2, 9.1, 17), seed=0
):
    table = workbench.predict("consensus", np.array(T)[:, None], np.array(P))
    x = table["x_CO2"] * factor * np.exp(np.random.default_rng(seed).normal(0, noise, len(table)))
    return pd.DataFrame({"study": name, "T_K": table["T_K"], "P_MPa": table["P_MPa"], "x_CO2": x})
