"""The carbonate model joined to its published constants."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from workbench.data import published
from workbench.messages import InputError
from workbench.models import carbonate, henry
from workbench.physics import fluids
from workbench.physics.constants import WATER_MOL_KG, ZERO_CELSIUS_K, Array
from workbench.prediction.constants import henry_correlation

_HIGHEST_MPA = 10.0  # ours: the constants have no pressure correction


def lg_constant(name: str, T: Array) -> Array:
    """Gives log10 of the published equilibrium constant of that name, at T in K."""
    return henry.lg_equilibrium_constant(T, published.load().lg_K[name].coefficients)


def solubility(T: Array, P_CO2: Array) -> pd.DataFrame:
    """Tabulates dissolved carbon and pH in pure water and over calcite, at the partial pressures P_CO2 in MPa."""
    t = T - ZERO_CELSIUS_K
    if not ((t >= 0) & (t <= 100) & (P_CO2 > 0) & (P_CO2 <= _HIGHEST_MPA)).all():
        raise InputError(f"the carbonate model takes 0 to 100 C and CO2 pressures above 0, up to {_HIGHEST_MPA:g} MPa")
    sources = {"K1": "K1_devisscher", "K2": "K2_plummer", "calcite": "calcite_devisscher", "water": "water"}
    lg_K = {name: lg_constant(source, T) for name, source in sources.items()}
    K, debye = {name: 10**lg for name, lg in lg_K.items()}, published.load().debye_hueckel
    co2 = WATER_MOL_KG * fluids.co2(T, P_CO2).fugacity / henry_correlation("devisscher2012")(T)  # Eq. 3
    A, B = (np.asarray(polyval(t, coefficients), dtype=float) for coefficients in (debye.A, debye.B))
    water, rock = (carbonate.speciate(co2, K, A, B, debye.ions, calcite) for calcite in (False, True))
    from_gas = rock.carbon - rock.calcium
    columns = {
        "T_K": T,
        "P_CO2_MPa": P_CO2,
        **{f"lg_{name}": lg_K[name] for name in ("K1", "K2", "calcite")},
        "pH_water": water.pH,
        "carbon_water_mol_kg": water.carbon,
        "pH_limestone": rock.pH,
        "calcium_mol_kg": rock.calcium,
        "carbon_from_gas_mol_kg": from_gas,
        "factor": np.asarray(from_gas / water.carbon),
    }
    return pd.DataFrame(columns)
