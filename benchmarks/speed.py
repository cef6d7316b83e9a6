"""Speed, each figure a ratio of two times taken in this run. Needs the `compare` extra, on Linux or macOS.

Run: python benchmarks/speed.py
"""

import logging
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from CoolProp import CoolProp
from pyrestoolbox import _native, brine

import workbench

COMMAND = [sys.executable, "-m", "workbench"]


def best(action, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


def cold(*arguments, repeats=3):
    """Seconds, and the peak memory of the largest process in MB."""
    peaks = []

    def run():
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise RuntimeError(f"{arguments} failed")
        peaks.append(usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))

    return best(run, repeats), max(peaks)


def bare_coolprop(T, P):
    water, co2 = CoolProp.AbstractState("HEOS", "Water"), CoolProp.AbstractState("HEOS", "CO2")
    water.specify_phase(CoolProp.iphase_liquid)
    for kelvin, pascal in zip(T.tolist(), (1e6 * P).tolist(), strict=True):
        water.update(CoolProp.PT_INPUTS, pascal, kelvin)
        co2.update(CoolProp.PT_INPUTS, pascal, kelvin)


def predictions():
    random = np.random.default_rng(0)
    T, P = random.uniform(285.15, 372, 10**6), random.uniform(1, 60, 10**6)
    states = list(zip((10 * P[:50000]).tolist(), (T[:50000] - 273.15).tolist(), strict=True))
    ours = best(lambda: workbench.predict("spycher-pruess", T, P)) / T.size
    kernel = best(lambda: [_native.co2_brine_solubility_rust(bar, t, 0.0) for bar, t in states]) / len(states)
    public = (
        best(lambda: [brine.CO2_Brine_Mixture(pres=bar, temp=t, ppm=0, metric=True) for bar, t in states[:2000]]) / 2000
    )
    yield "spycher-pruess, times faster than pyResToolbox's kernel", kernel / ours, ">= 5"
    yield "spycher-pruess, times faster than its public call", public / ours, ">= 300"
    T, P = T[:100_000], random.uniform(0.2, 100, 100_000)
    bare = best(lambda: bare_coolprop(T, P), 2)
    for model in ("diamond-akinfiev", "consensus"):
        ours = best(lambda model=model: workbench.predict(model, T, P))
        yield f"{model}, times faster than a bare CoolProp loop", bare / ours, ">= 1; aim 10"
    T, P = random.uniform(274, 523, T.size), random.uniform(5, 100, T.size)
    bare, varied = best(lambda: bare_coolprop(T, P), 2), {"NaCl": random.uniform(0, 5, T.size)}
    mixture = {"NaCl": 1, "KCl": 0.05, "CaCl2": 0.2, "MgCl2": 0.1, "Na2SO4": 0.01}
    for name, salts in (("water", None), ("a brine of five salts", mixture), ("NaCl of varied strength", varied)):
        ours = best(lambda salts=salts: workbench.predict("consensus", T, P, salts=salts))
        yield f"consensus to 523 K in {name}, times faster than it", bare / ours, ">= 10"
    T, P = random.uniform(374, 523, T.size), random.uniform(5, 60, T.size)
    states = list(zip((10 * P[:20000]).tolist(), (T[:20000] - 273.15).tolist(), strict=True))
    kernel = best(lambda: [_native.co2_brine_solubility_rust(bar, t, 55220.0) for bar, t in states]) / len(states)
    ours = best(lambda: workbench.predict("spycher-pruess-2010", T, P, salts={"NaCl": 1})) / T.size
    yield "spycher-pruess-2010 when hot, times faster than the kernel", kernel / ours, ">= 2"
    grid = "numpy.linspace(274, 523, 1000)[:, None], numpy.linspace(5, 100, 1000)"
    script = f"import numpy, workbench; workbench.predict('consensus', {grid}, salts={mixture})"
    yield "a million states of a brine, MB", cold(sys.executable, "-c", script, repeats=1)[1], "< 1000"


def simulated_tenfold(path):
    """Nine noisy copies of every study, each under its own name and at slightly other states."""
    points, random = workbench.measurements().query("co2_phase != 'none'"), np.random.default_rng(0)
    copies = [
        points.assign(
            study=points["study"] + f"-simulated-{n}",
            T_K=points["T_K"] + 0.4 * n,
            P_MPa=points["P_MPa"] * (1 + 0.002 * n),
            value=np.minimum(points["value"] * random.normal(1, 0.01, len(points)), 0.99),
        )
        for n in range(1, 10)
    ]
    pd.concat(copies).to_csv(path, index=False)


def commands(folder):
    numpy_time = cold(sys.executable, "-c", "import numpy", repeats=7)[0]
    yield "--help, in imports of numpy", cold(*COMMAND, "--help", repeats=7)[0] / numpy_time, "<= 3"
    one_point = cold(*COMMAND, "predict", "spycher-pruess", "-T", "50C", "-P", "10", repeats=7)[0]
    yield "one prediction, in imports of numpy", one_point / numpy_time, "<= 10"
    ours = cold(*COMMAND, "predict", "consensus", "-T", "50C", "-P", "10", repeats=7)[0]
    yield "one prediction of consensus, in those of spycher-pruess", ours / one_point, "< 2"

    # The yardstick is a refit through the library, which loads the whole of CoolProp.
    refit = cold(sys.executable, "-c", "import workbench; print(workbench.refit('diamond-akinfiev'))")
    models = ("diamond-akinfiev", "spycher-pruess", "crovetto")
    script = f"import workbench\nfor model in {models}: workbench.refit(model, resamples=1000, workers=2)"
    yield (
        "1,000 resamples of three refits, in cold refits",
        cold(sys.executable, "-c", script, repeats=1)[0] / refit[0],
        "<= 5",
    )
    seconds, megabytes = cold(*COMMAND, "run", "--out", str(folder / "report"), repeats=1)
    yield "run, in cold refits", seconds / refit[0], "<= 10"
    yield "run, MB of its largest process", megabytes, "< 1000"

    simulated_tenfold(folder / "tenfold.csv")
    for name, command in (("refit", ("refit", "diamond-akinfiev")), ("audit", ("audit",))):
        once = cold(*COMMAND, *command, repeats=1)
        tenfold = cold(*COMMAND, *command, "--add", str(folder / "tenfold.csv"), repeats=1)
        yield f"{name} on ten times the points and studies, time", tenfold[0] / once[0], "<= 12"
        yield f"{name} on ten times the points and studies, memory", tenfold[1] / once[1], "<= 12"


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory() as scratch:
        for rows in (commands(Path(scratch)), predictions()):
            for what, ratio, target in rows:
                print(f"{what:62}{ratio:8.1f}   target {target}", flush=True)
