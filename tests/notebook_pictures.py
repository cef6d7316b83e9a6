"""Checks the numbers in each notebook's `picture`, which nbval does not. conftest.py runs these in its kernel."""

import numpy as np
from numpy.testing import assert_allclose

import workbench


def the_tour_plots_every_value(picture):
    drawn = np.vstack([dots.get_offsets() for dots in picture.axes[0].collections])
    assert_allclose(np.sort(drawn, axis=0), np.sort(workbench.measurements()[["T_K", "P_MPa"]], axis=0))


def the_refit_plots_meyers_points_against_the_earlier_fit(picture):
    points = workbench.show_study("meyer2015").points.query("T_K >= 285.15")
    y = workbench.predict(
        "spycher-pruess", points["T_K"], points["P_MPa"], parameters=workbench.refit("spycher-pruess"), co2_phase=""
    )
    expected = 100 * (y["y_H2O"].to_numpy() / points["value"] - 1)
    (line,) = (line for line in picture.axes[3].lines if len(line.get_ydata()) == len(points))
    assert_allclose(line.get_ydata(), expected, atol=1e-4)


def the_audit_plots_tengs_deviations(picture):
    points = workbench.audit("diamond2003", study="teng1997").points
    (line,) = (line for line in picture.axes[1].lines if len(line.get_ydata()) == 24)
    assert_allclose(line.get_xydata(), points[["P_MPa", "deviation_percent"]])


def the_restyled_figure_keeps_its_numbers(picture):
    t, x = picture.axes[0].lines[-1].get_xydata().T
    assert_allclose(x, 100 * workbench.predict("consensus", t + 273.15, 10)["x_CO2"])


def the_own_equation_is_plotted_against_every_point_in_range(picture):
    points = workbench.measurements().query("quantity == 'x_CO2' and co2_phase != 'none'")
    points = points.query("273.149 <= T_K <= 373.151 and P_MPa <= 100.001")
    drawn = np.vstack([line.get_xydata() for line in picture.axes[0].lines if line.get_linestyle() == "None"])
    assert_allclose(np.sort(drawn[:, 0]), np.sort(points["P_MPa"]))
    assert abs(np.median(drawn[:, 1])) < 1


def the_salting_out_curves_pass_through_their_measurements(picture):
    axes = picture.axes[0]
    for salt, line, dots in zip(("NaCl", "CaCl2"), axes.lines, axes.collections[1::2], strict=True):
        molality, x = line.get_xydata().T
        assert_allclose(x, 100 * workbench.predict("consensus", 323.15, 15, salts={salt: molality})["x_CO2"])
        at, measured = np.asarray(dots.get_offsets()).T
        assert at.size >= 3
        assert_allclose(measured, np.interp(at, molality, x), rtol=0.15)


PICTURES = {
    "1": the_tour_plots_every_value,
    "2": the_refit_plots_meyers_points_against_the_earlier_fit,
    "3": the_audit_plots_tengs_deviations,
    "4": the_restyled_figure_keeps_its_numbers,
    "5": the_own_equation_is_plotted_against_every_point_in_range,
    "6": the_salting_out_curves_pass_through_their_measurements,
}
