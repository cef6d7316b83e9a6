"""Every result still has the keys and columns that a release gave it, with the columns in their order."""

import json
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from simulated import laboratory

import workbench

RELEASED = Path(__file__).parent / "released"
FOR_BRINES = ("consensus", "duan-sun", "spycher-pruess-2005", "spycher-pruess-2010")
FOR_WATER = ("consensus", "diamond-akinfiev", "spycher-pruess", "crovetto")
_predict = partial(workbench.predict, T_K=323.15, P_MPa=10, prediction_interval=True)
CALLS = {
    **{f"predict {model}": partial(_predict, model) for model in (*FOR_WATER, *FOR_BRINES)},
    **{f"predict {model} --salt": partial(_predict, model, salts={"NaCl": 1}) for model in FOR_BRINES},
    "predict --properties": partial(_predict, "consensus", interval=True, properties=True, units="mol/kg"),
    **{f"refit {model}": partial(workbench.refit, model) for model in FOR_WATER},
    **{f"refit {model} --brines": partial(workbench.refit, model, brines=True) for model in FOR_BRINES},
    "refit --add": lambda: workbench.refit("diamond-akinfiev", add=laboratory(), reject_rounds=1, fix="r_11"),
    "refit --add --brines": lambda: workbench.refit("consensus", add=laboratory(), brines=True),
    "audit": partial(workbench.audit, "diamond2003", against="current"),
    "audit --brines": partial(workbench.audit, study="rumpf1994", brines=True),
    "henry": workbench.henry_correlations,
    "carbonate": partial(workbench.carbonate, 298.15, 0.1),
    "verify": workbench.verify,
    **{
        f"{function.__name__}{' --brines' * brines}": partial(function, *arguments, brines=brines)
        for brines in (False, True)
        for function, *arguments in (
            (workbench.compare,),
            (workbench.gaps,),
            (workbench.measurements,),
            (workbench.list_studies,),
            (workbench.show_study, "rumpf1994"),
            (workbench.plot, "rumpf1994"),
            (workbench.read_table, pd.DataFrame({"T_K": [323.15], "P_MPa": 10, "x_CO2": 0.02})),  # simulated
        )
    },
}


def keys(content, path=""):
    if isinstance(content, dict):
        for key, inner in content.items():
            yield f"{path}/{key}"
            # Correlations repeat the parameters' names.
            yield from () if key == "correlations" else keys(inner, f"{path}/{key}")
    elif isinstance(content, list):
        for inner in content:
            yield from keys(inner, path)


def shape(result):
    """The columns of each table, and the keys of --json."""
    if isinstance(result, pd.DataFrame):
        return {"columns": list(result)}
    parts = {name: getattr(result, name) for name in dir(result) if not name.startswith("_")}
    tables = {name: list(table) for name, table in parts.items() if isinstance(table, pd.DataFrame)}
    return tables | ({"json": sorted(set(keys(result.to_dict())))} if "to_dict" in parts else {})


@pytest.mark.parametrize("call", CALLS)
def test_no_released_key_or_column_is_gone(call):
    now = shape(CALLS[call]())
    releases = [json.loads(path.read_text("utf-8")).get(call) for path in RELEASED.glob("results*.json")]
    assert any(releases)
    for release in filter(None, releases):
        for part, names in release.items():
            assert [name for name in now[part] if name in names.split("|")] == names.split("|"), part
