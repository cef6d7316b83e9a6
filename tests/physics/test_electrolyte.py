import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.physics.electrolyte import osmotic_coefficient, water_activity
from workbench.physics.ions import NO_IONS, Ions

SALTS = {
    "NaCl": Ions(Na=1, Cl=1),
    "KCl": Ions(K=1, Cl=1),
    "CaCl2": Ions(Ca=1, Cl=2),
    "MgCl2": Ions(Mg=1, Cl=2),
    "Na2SO4": Ions(Na=2, SO4=1),
    "K2SO4": Ions(K=2, SO4=1),
    "MgSO4": Ions(Mg=1, SO4=1),
    "CaSO4": Ions(Ca=1, SO4=1),
}
MIX = Ions(1, 0.1, 0.2, 0.1, 1.5, 0.1)


def times(ions, molality):
    return Ions(*(count * molality for count in ions))


@pytest.mark.parametrize(
    ("salt", "most", "hottest_C"),
    [
        *((salt, 6, 300) for salt in ("NaCl", "KCl", "CaCl2", "MgCl2")),
        ("Na2SO4", 3, 200),
        ("Na2SO4", 2, 250),
        ("K2SO4", 1.2, 250),
        ("MgSO4", 3, 125),
        ("MgSO4", 1, 200),
        ("CaSO4", 0.02, 150),
    ],
)
def test_single_salts_agree_with_phreeqc(pitzer, salt, most, hottest_C):
    T, m = (grid.ravel() for grid in np.meshgrid(np.linspace(0, hottest_C, 6) + 273.15, [0.05, 0.3, 0.6, 1]))
    ions = times(SALTS[salt], most * m)
    osmotic, activity = pitzer(T, ions, "OSMOTIC", 'ACT("H2O")')
    assert_allclose(osmotic_coefficient(T, ions), osmotic, atol=2e-3)
    assert_allclose(water_activity(T, ions), activity, rtol=3e-4)


@pytest.mark.parametrize(
    ("salts", "most", "hottest_C"),
    [(["NaCl", "KCl", "CaCl2", "MgCl2"], 6, 300), (list(SALTS)[:2] + list(SALTS)[3:7], 2.5, 150), (SALTS, 0.1, 150)],
)
def test_mixtures_agree_with_phreeqc(pitzer, salts, most, hottest_C):
    random = np.random.default_rng(0)
    amounts = random.dirichlet(np.ones(len(salts)), 40) * random.uniform(0, most, (40, 1))
    T, ions = random.uniform(0, hottest_C, 40) + 273.15, Ions(*(amounts @ [SALTS[salt] for salt in salts]).T)
    assert_allclose(osmotic_coefficient(T, ions), pitzer(T, ions, "OSMOTIC")[0], atol=2e-3)


def test_the_six_ions_together_agree_with_phreeqc(pitzer):
    T = np.linspace(273.15, 523.15, 11)
    assert_allclose(water_activity(T, MIX), pitzer(T, MIX, 'ACT("H2O")')[0], rtol=3e-4)


def test_pure_water_has_an_activity_of_exactly_one():
    T = np.array([280.0, 500.0])
    assert water_activity(T, NO_IONS).tolist() == osmotic_coefficient(T, NO_IONS).tolist() == [1, 1]
    some = times(MIX, np.array([0.0, 1.0]))
    assert water_activity(T, some)[0] == osmotic_coefficient(T, some)[0] == 1
    assert water_activity(T, some)[1] == pytest.approx(water_activity(T[1], MIX))


@pytest.mark.parametrize("ions", [*SALTS.values(), MIX])
def test_activity_falls_smoothly_with_salt_even_past_saturation(ions):
    T = np.arange(240.0, 646, 2)[:, None]
    activity = water_activity(T, times(ions, np.linspace(0, 10, 201)))
    assert (np.diff(activity) < 0).all()
    assert activity.min() > 0
    assert np.abs(np.diff(activity, 2, axis=0)).max() < 1e-3
    assert np.abs(np.diff(activity, 2, axis=1)).max() < 1e-3


def test_many_states_of_one_brine_agree_with_few():
    T = np.random.default_rng(0).uniform(273, 573, 20000)
    many, few = water_activity(T, MIX)[:400], water_activity(T[:400], MIX)
    assert_allclose(many, few, rtol=1e-7)
    assert not np.array_equal(many, few), "the grid was not used"


def test_no_states_and_unknown_temperatures_pass_through():
    assert water_activity(np.array([]), MIX).shape == (0,)
    assert np.isnan(water_activity(np.array([np.nan, 300]), MIX)).tolist() == [True, False]


def test_coolprop_is_not_loaded():
    script = (
        "import sys; from workbench.physics.electrolyte import Ions, water_activity;"
        "water_activity(300.0, Ions(Na=2.0, SO4=1.0)); sys.exit('CoolProp' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
