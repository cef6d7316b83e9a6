"""Whether `consensus` leads the rankings. That is a finding about the data, and so no test. Needs the `compare` extra.

Run: python benchmarks/ranking.py
"""

import logging

import workbench

SHIPPED = "consensus (refitted, study left out)"


def targets():
    first = workbench.compare().ranking.groupby("quantity")["model"].first()
    yield "In cool water it is first in x and in y", first.str.startswith("consensus").all()
    ranking = workbench.compare(brines=True).ranking.set_index(["group", "quantity", "model"]).sort_index()
    brines = ranking.loc["all brines", "x_CO2"]
    others = brines[~brines.index.str.contains("left out")]
    is_well_ahead = others["consensus_percent"] < 0.75 * others["mae_percent"]
    yield f"In brines its error is under 3/4 of that of {', '.join(others.index)}", is_well_ahead.all()
    yield (
        "In NaCl its shipped terms are first",
        ranking.loc[("NaCl", "x_CO2"), "difference_percent"].idxmin() == SHIPPED,
    )
    hot = ranking.loc[("water, 100 to 250 C", "x_CO2", "duan-sun"), "difference_percent"]
    yield "In hot water it is closer than duan-sun", hot > 0
    yield "No other model is ahead anywhere", "ahead" not in ranking["standing"].drop(SHIPPED, level="model").tolist()


if __name__ == "__main__":
    logging.getLogger("workbench").setLevel(logging.ERROR)
    for target, is_met in targets():
        print(f"{'met   ' if is_met else 'MISSED'}  {target}", flush=True)
