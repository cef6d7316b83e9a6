"""What the benchmarks on simulated laboratories share."""

import logging
import sys

import joblib
import numpy as np

OFFSET = {"x_CO2": 0.02, "y_H2O": 0.045}  # the spreads that the audit finds between real laboratories


def _quietly(simulate, *arguments):
    logging.getLogger("workbench").setLevel(logging.WARNING)
    return simulate(*arguments)


def over_seeds(simulate, *arguments):
    """The rows of simulate(*arguments, seeds) on two cores, for as many seeds as the command line asks, or 200."""
    halves = np.array_split(np.arange(int(sys.argv[1]) if len(sys.argv) > 1 else 200), 2)
    batches = joblib.Parallel(n_jobs=2)(joblib.delayed(_quietly)(simulate, *arguments, seeds) for seeds in halves)
    return [row for batch in batches for row in batch]
