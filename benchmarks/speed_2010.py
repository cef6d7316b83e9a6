"""Spycher-Pruess 2010 above 100 C: its speed beside pyResToolbox's compiled kernel, and its root beside the plain one.

Needs the `compare` extra. Run: python benchmarks/speed_2010.py
"""

import time

import half_steps
import numpy as np
from pyrestoolbox import _native

from workbench.data import parameters
from workbench.models import spycher_pruess_2010 as model
from workbench.physics.constants import WATER_MOL_KG
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State

VALUES = parameters.load("spycher-pruess-2010", "published").values
CHUNK = 16384  # as in `predict`
NACL_KG_MOL = 0.0584428


def cpu_seconds(action):
    start = time.process_time()
    action()
    return time.process_time() - start


def ours(T, P, salt):
    return model.equilibrium(model.prepare(State(T, P, ions=Ions(Na=salt, Cl=salt))), VALUES)


def times_faster(T, P, salt):
    """The kernel takes one state a call, so its time includes that of the call."""
    ppm = 1e6 * NACL_KG_MOL * salt / (1 + NACL_KG_MOL * salt)
    states = list(zip((10 * P).tolist(), (T - 273.15).tolist(), ppm.tolist(), strict=True))
    kernel = _native.co2_brine_solubility_rust
    actions = (lambda: [kernel(*state) for state in states], lambda: ours(T, P, salt))
    theirs, own = np.min([[cpu_seconds(action) for action in actions] for _ in range(9)], axis=0)
    return theirs / own


def speeds(random):
    for coldest, hottest in ((100, 300), (100, 110), (110, 150), (250, 300)):
        T = 273.15 + random.uniform(coldest, hottest, CHUNK)
        P = random.uniform(1.1 * water_vapour_pressure(T), 60)
        for name, salt in (("pure water", np.zeros(CHUNK)), ("0 to 6 mol/kg NaCl", random.uniform(0, 6, CHUNK))):
            print(f"{coldest} to {hottest} C, {name}: {times_faster(T, P, salt):.1f} times faster (target >= 2)")


def roots(random, size=40000):
    T = 273.15 + random.uniform(109, 300, size)
    regions = {
        "whole range": (T, random.uniform(0.1, 60, size)),
        "low pressures": (T, np.exp(random.uniform(np.log(0.1), np.log(60), size))),
        "near boiling": (T, water_vapour_pressure(T) * random.uniform(0.7, 1.3, size)),
        "above 270 C and 40 MPa": (273.15 + random.uniform(270, 300, size), random.uniform(40, 60, size)),
    }
    for name, (T, P) in regions.items():
        salt = np.maximum(random.uniform(-2, 6, size), 0)
        x, y, _ = ours(T, P, salt)
        found, plain = np.array([WATER_MOL_KG * x / (1 - x), y]), half_steps.solve(T, P, salt, VALUES)
        by_us, by_plain = np.isfinite(x), np.isfinite(plain[0])
        print(
            f"{name}: {(by_us & by_plain).sum()} roots agree within {np.nanmax(np.abs(found / plain - 1)):.0e}; "
            f"{(by_us & ~by_plain).sum()} found by us alone, {(by_plain & ~by_us).sum()} by half steps alone"
        )


if __name__ == "__main__":
    speeds(np.random.default_rng(0))
    roots(np.random.default_rng(1))
