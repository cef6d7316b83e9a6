import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from simulated import laboratory

import workbench


def layers(result, series, deviations):
    table = result.table
    return table[(table["series"] == series) & (table["panel"].str.endswith("deviations") == deviations)]


def test_a_file_is_drawn_on_its_isotherms_with_its_deviations(command, write):
    table = laboratory("lab", factor=1.05, noise=0)
    source = write(table.drop(columns="study").to_csv(index=False))
    before = source.read_bytes()
    status, out, _ = command("plot", source, "--model", "consensus", "--model", "duan-sun", "--out", ".")
    assert status == 0
    assert "duan-sun" in out
    assert source.read_bytes() == before
    assert {path.name for path in source.parent.glob("plot-*")} == {
        f"plot-lab.{kind}" for kind in ("png", "pdf", "csv")
    }
    drawn = pd.read_csv("plot-lab.csv")
    own = drawn[drawn["series"] == "lab"].groupby("panel", sort=False)
    assert list(own.groups)[:3] == ["x, 25.0 °C", "x, 40.0 °C", "x, 60.0 °C"]
    assert_allclose(own.get_group("x, 40.0 °C")["y"], 100 * table.query("T_K == 313.15")["x_CO2"])
    assert_allclose(own.get_group("x, 40.0 °C: deviations")["y"], 5, atol=1e-6)
    curve = drawn.query("series == 'duan-sun' and panel == 'x, 60.0 °C'")
    assert_allclose(curve["y"], 100 * workbench.predict("duan-sun", 333.15, curve["x"])["x_CO2"], rtol=1e-6)
    assert set(drawn.query("series == 'sander1912'")["kind"]) == {"rejected"}
    assert set(drawn.query("series == 'wiebe1940'")["kind"]) == {"study"}
    assert "spycher-pruess" not in set(drawn["series"])


@pytest.mark.parametrize("study", ["bamberger2000", "morrison1952", "takenouchi1964", "cramer1982", "song1987"])
def test_every_value_of_a_study_is_drawn_once(study):
    result, points = workbench.plot(study), workbench.show_study(study).points.query("co2_phase != 'none'")
    scale = np.where(points["quantity"] == "x_CO2", 100, 1000)
    assert_allclose(np.sort(layers(result, study, False)["y"]), np.sort(scale * points["value"]))
    assert not result.table.query("series == @study")["kind"].isin(["study", "rejected"]).any()


def test_a_series_at_one_pressure_is_drawn_as_an_isobar():
    assert set(workbench.plot("morrison1952").table["panel"]) == {
        "x, 0.101 MPa of CO₂",
        "x, 0.101 MPa of CO₂: deviations",
    }


def test_hot_points_are_set_against_a_model_that_holds_there():
    table = workbench.predict("duan-sun", 473.15, [10, 20, 40])[["T_K", "P_MPa", "x_CO2"]]
    result = workbench.plot(table, models=["spycher-pruess", "duan-sun"])
    assert_allclose(layers(result, "added", True)["y"], 0, atol=1e-6)
    assert set(layers(result, "spycher-pruess", False)["kind"]) == {"extrapolated"}
    assert result.points.groupby("model")["status"].first().to_dict() == {
        "spycher-pruess": "extrapolated",
        "duan-sun": "ok",
    }


def test_a_fit_of_your_own_comes_first_and_names_stay_text(folder):
    fit = workbench.refit("diamond-akinfiev")
    result = workbench.plot(laboratory("../$x_1$"), parameters=fit, out="out")
    assert "diamond-akinfiev (yours)" in result.plot().axes[3].get_ylabel()
    assert (folder / "out" / "plot-x_1.png").exists()
