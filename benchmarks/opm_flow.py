"""Runs OPM Flow on a row of closed cells, each of brine under free CO2, so that its Rs is the saturated one."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

_PER_MPA = {"METRIC": 10, "FIELD": 145.03774}
_DECK = """\
RUNSPEC
DIMENS
 {n} 1 1 /
OIL
GAS
DISGAS
{runspec}
START
 1 JAN 2020 /
GRID
DX
 {n}*10 /
DY
 {n}*10 /
DZ
 {n}*1 /
TOPS
 {n}*1000 /
PORO
 {n}*0.2 /
PERMX
 {n}*0 /
PERMY
 {n}*100 /
PERMZ
 {n}*100 /
PROPS
{props}
ROCK
 100 1E-6 /
SGOF
 0 0 1 0
 1 1 0 0 /
SOLUTION
PRESSURE
{pressures} /
SGAS
 {n}*0.3 /
RS
 {n}*0 /
{solution}
SCHEDULE
TSTEP
 1 /
END
"""
# The simulator writes beside its deck, and may abort, so it gets a folder and a process of its own.
_RUN = """
import json, os, pathlib, sys
from opm.simulators import BlackOilSimulator
flow = BlackOilSimulator("CELLS.DATA")
flow.step_init()
for _ in range(int(sys.argv[1])):
    flow.step()
found = {name: flow.get_fluidstate_variable(name=name).tolist() for name in ("Rs", "Rv", "rho_o", "rho_g")}
pathlib.Path("found.json").write_text(json.dumps(found))
os._exit(0)
"""


def _run(pressures, steps, tables="", **sections):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        deck = _DECK.format(n=len(pressures), pressures="\n".join(map(str, pressures)), **sections)
        (folder / "CELLS.DATA").write_text(deck)
        (folder / "pvt.inc").write_text(tables, "utf-8")
        command = [sys.executable, "-c", _RUN, str(steps)]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if done.returncode:
            raise RuntimeError((done.stdout + done.stderr)[-2000:])
        return {key: np.array(values) for key, values in json.loads((folder / "found.json").read_text()).items()}


def _needs(tables):
    return re.search(r"RUNSPEC needs (\w+), (.*) at least (\d+)", tables).groups()


def pressure_range(path):
    """MPa at the first and last rows of a file's PVDG."""
    tables = Path(path).read_text("utf-8")
    rows = np.loadtxt(tables.split("\nPVDG\n")[1].replace("/", "").splitlines(), comments="--")
    return rows[[0, -1], 0] / _PER_MPA[_needs(tables)[0]]


def with_tables(path, P_MPa):
    """Rs, Rv and the densities, in SI units, after a day. The deck asks for just what the file's heading says."""
    tables, n = Path(path).read_text("utf-8"), len(P_MPa)
    units, phases, rows = _needs(tables)
    wet = "VAPOIL" in phases
    # The simulator's Python class needs three phases, so there is an empty one of water.
    return _run(
        np.multiply(P_MPa, _PER_MPA[units]),
        1,
        tables,
        runspec=f"WATER\n{units}\n{'VAPOIL' if wet else ''}\nTABDIMS\n 1 1 20 {rows} 1 {rows} /",
        props="INCLUDE\n 'pvt.inc' /\nPVTW\n 100 1 1E-6 1 0 /\nSWOF\n 0 0 1 0\n 1 1 0 0 /",
        solution=f"SWAT\n {n}*0 /\n" + (f"RV\n {n}*0 /" if wet else ""),
    )


def with_co2store(celsius, m_NaCl, activity, P_MPa):
    """The same from the simulator's own model, where `activity` is ACTCO2S."""
    return _run(
        np.multiply(P_MPa, 10),
        0,
        runspec="CO2STORE\nVAPOIL\nMETRIC\nTABDIMS\n/",
        props=f"SALINITY\n {m_NaCl} /\nACTCO2S\n {activity} /\nRTEMP\n {celsius} /",
        solution=f"RV\n {len(P_MPa)}*0 /",
    )
