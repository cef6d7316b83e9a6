"""How the reader's time and memory grow from 20,000 to 200,000 simulated rows. Linear growth is a ratio of 10.

Run: python benchmarks/reading.py
"""

import logging
import tempfile
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
from speed import best

import workbench


def simulated(count):
    random = np.random.default_rng(0)
    T, P = random.uniform(300, 370, count).round(2), random.uniform(1, 40, count).round(3)
    x = workbench.predict("spycher-pruess", T, P)["x_CO2"] * random.normal(1, 0.01, count)
    return pd.DataFrame({"T/K": T, "P/MPa": P, "x_CO2": x.round(7)})


def plain(table, path):
    table.to_csv(path, index=False)


def mixed(table, path):
    """A sample name of its own in every row, other gases, and brines that all differ."""
    row = table.index.to_numpy()
    extra = {"Gas": np.where(row % 5, "CO2", "CH4"), "NaCl (wt%)": np.where(row % 3, 0, (1 + row / row.size).round(6))}
    table.assign(Sample=[f"run-{n}" for n in row], note=np.where(row % 7, "", "repeat"), **extra).to_csv(
        path, index=False
    )


def headed(table, path):
    """A heading above every twenty rows."""
    lines = ["P/MPa,x_CO2"]
    for n, (T, P, x) in enumerate(table.itertuples(index=False)):
        if n % 20 == 0:
            lines.append(f"T = {T} K")
        lines.append(f"{P},{x}")
    path.write_text("\n".join(lines))


def spaced(table, path):
    path.write_text(table.to_string(index=False))


def workbook(table, path):
    table.to_excel(path, index=False)


def cost(path, brines):
    """Seconds, and the peak of allocated memory in MB."""
    seconds = best(lambda: workbench.read_table(path, brines=brines), 3)
    tracemalloc.start()
    workbench.read_table(path, brines=brines)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak / 1e6])


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.ERROR)
    cases = [(plain, False), (mixed, False), (mixed, True), (headed, False), (spaced, False), (workbook, False)]
    with tempfile.TemporaryDirectory() as scratch:
        for write, brines in cases:
            path, costs = Path(scratch) / ("simulated.xlsx" if write is workbook else "simulated.csv"), []
            for count in (20_000, 200_000):
                write(simulated(count), path)
                costs.append(cost(path, brines))
            (seconds, megabytes), (time, memory) = costs[1], costs[1] / costs[0]
            name = f"{write.__name__}, with brines" if brines else write.__name__
            print(f"{name:20} time {time:4.1f}, memory {memory:4.1f} ({seconds:.0f} s, {megabytes:.0f} MB)", flush=True)
