import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import Delaunay

import workbench
from workbench.fitting import validity


def status(model, T, P, **options):
    return workbench.predict(model, T, P, **options)["status"].tolist()


@given(st.integers(0, 10**6), st.integers(3, 40))
def test_the_reach_is_the_convex_hull_and_a_small_margin(seed, count):
    random = np.random.default_rng(seed)
    (T, P), (at_T, at_P) = ((random.uniform(273, 373, n), 10 ** random.uniform(-1, 2, n)) for n in (count, 500))
    found, at = validity.hull(T, P).contains(at_T, at_P), np.column_stack([at_T, np.log(at_P)])
    points = np.column_stack([T, np.log(P)])
    wider = np.vstack([points + np.array([side, up]) for side in (-0.6, 0.6) for up in (-0.03, 0.03)])
    assert validity.hull(T, P).contains(T, P).all()
    assert found[Delaunay(points).find_simplex(at) >= 0].all()
    assert not found[Delaunay(wider).find_simplex(at) < 0].any()


def test_one_point_reaches_itself_alone():
    found = validity.hull(np.array([300.0]), np.array([5.0]))
    assert found.contains(np.array([300, 302, 300]), np.array([5, 5, 6])).tolist() == [True, False, False]


def test_anchors_make_no_state_ok(write):
    text = 'format = 1\nextends = "diamond2003"\n[range]\nT_K = [323, 373.15]\nP_MPa = [0.1, 100]\n'
    fit = workbench.refit("diamond-akinfiev", evaluation=write(text, "warm.toml"))
    assert fit.counts["anchors"] == 21
    assert "10 anchors lie outside" in repr(fit)
    found = status("diamond-akinfiev", [285, 350, 350], [3, 0.1, 15], parameters=fit.save("fit"))
    assert found == ["extrapolated", "extrapolated", "ok"]
    hot = workbench.refit("crovetto", form="T13")
    assert status("crovetto", [360, 473], [1, 5], parameters=hot) == ["extrapolated", "ok"]


def test_each_quantity_has_its_own_reach(capsys):
    T, P = [323.15, 323.15, 275.15], [50, 90, 1]  # y is measured up to 71 MPa, and from 5 C
    assert status("consensus", T, P) == ["ok", "extrapolated", "extrapolated"]
    assert "At 2 of the points only y_H2O is extrapolated" in capsys.readouterr().err
    assert status("consensus", T, P, status_of="x_CO2") == ["ok"] * 3


def test_a_quantity_without_data_is_never_ok():
    held = ["a_H2O_CO2", "b_H2O", "lgK_liquid_0", "lgK_liquid_1", "lgK_liquid_2"]
    fit = workbench.refit("spycher-pruess", only="wiebe1939", fix=held)
    assert status("spycher-pruess", 348.15, 20, parameters=fit) == ["extrapolated"]
    assert status("spycher-pruess", 348.15, 20, parameters=fit, status_of="x_CO2") == ["ok"]


def test_a_study_with_next_to_no_weight_makes_nothing_ok():
    def far(weight):
        fit = workbench.refit("diamond-akinfiev", weights={"guo2014": weight})
        return status("diamond-akinfiev", [333.15], [88], parameters=fit)

    assert (far(1), far(1e-9)) == (["ok"], ["extrapolated"])
