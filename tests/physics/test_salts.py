import numpy as np
import pytest
from numpy.testing import assert_allclose

from workbench.physics.brine import SEAWATER
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.salts import SOLIDS, past_saturation


@pytest.mark.parametrize("name", SOLIDS)
def test_saturation_indices_agree_with_phreeqc(pitzer, name):
    solid = SOLIDS[name]
    most = 0.02 if solid.salt.Ca else 1 if solid.salt.SO4 else 2.5
    T = 273.15 + np.linspace(0, min(solid.hottest_C, 150), 5)
    for background in (NO_IONS, Ions(1, 0.1, 0.01, 0.1, 1.3, 0.01)):
        ions = Ions(*(most * np.array(solid.salt) + background))
        assert_allclose(solid.saturation_index(T, ions), pitzer(T, ions, f'SI("{name}")')[0], atol=0.02)


@pytest.mark.parametrize(
    ("t", "ions", "solid"),
    [
        (30, Ions(Na=6, Cl=6), ""),
        (30, Ions(Na=7, Cl=7), "halite"),
        (200, Ions(Na=7, Cl=7), ""),
        (25, Ions(Na=3, Ca=3, Cl=9), "halite"),
        (10, Ions(K=5, Cl=5), "sylvite"),
        (40, Ions(Na=4, SO4=2), ""),
        (10, Ions(Na=4, SO4=2), "mirabilite"),
        (80, Ions(Na=10, SO4=5), "thenardite"),
        (25, Ions(K=2, SO4=1), "arcanite"),
        (25, Ions(Mg=4, SO4=4), "epsomite"),
        (250, Ions(Mg=1, SO4=1), "kieserite"),
        (25, Ions(Mg=7, Cl=14), "bischofite"),
        (25, Ions(Mg=5, K=0.3, Cl=10.3), "carnallite"),
        (25, Ions(**SEAWATER), ""),
        (200, Ions(**SEAWATER), "anhydrite"),
        (25, Ions(1, 0.1, 0.2, 0.1, 1.5, 0.1), "gypsum"),
    ],
)
def test_the_solid_is_named_where_phreeqc_finds_it(pitzer, t, ions, solid):
    T = np.array([t + 273.15])
    assert past_saturation(T, ions).tolist() == [solid]
    indices = pitzer(T, ions, *(f'SI("{name}")' for name in ([solid] if solid else SOLIDS)))
    assert (indices.max() > 0) == bool(solid)


def test_the_screen_by_ionic_strength_hides_no_solid():
    random, size = np.random.default_rng(0), 20000
    salts = [solid.salt for solid in SOLIDS.values() if solid.salt.total < 5] + [Ions(Ca=1, Cl=2)]
    amounts = random.dirichlet(np.full(len(salts), 0.1), size) * random.uniform(0, 7, (size, 1))
    T, ions = random.uniform(260, 580, size), Ions(*(amounts @ salts + 1e-12).T)
    for name, solid in SOLIDS.items():
        rows = (ions.ionic_strength <= solid.least_strength) & (solid.hottest_C + 273.15 >= T)
        assert not rows.any() or solid.saturation_index(T[rows], ions.take(rows)).max() < solid.margin, name


@pytest.mark.parametrize("name", ["halite", "sylvite", "bischofite", "thenardite", "arcanite", "epsomite", "gypsum"])
def test_more_salt_never_clears_a_brine(name):
    ions = Ions(*np.outer(SOLIDS[name].salt, np.linspace(0, 30, 301)))
    past = past_saturation(np.linspace(273.15, 373.15, 5)[:, None], ions) != ""
    assert not past[:, 0].any()
    assert past[:, -1].all()
    assert (np.diff(past.astype(int)) >= 0).all()


def test_pure_water_and_no_states():
    assert past_saturation(np.array([280.0, 500.0]), NO_IONS).tolist() == ["", ""]
    assert past_saturation(np.array([]), Ions(Na=7, Cl=7)).tolist() == []
