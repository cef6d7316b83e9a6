"""Follows docs/architecture.md in a copy of the package: one module, one file and one line make a model."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
USE = """
import workbench
assert workbench.__file__.startswith({copy!r})
assert workbench.predict("simple", [300, 400], 1)["status"].tolist() == ["ok", "extrapolated"]
fit = workbench.refit("simple", fix="B", reject_rounds=1, resamples=20)
assert abs(fit.parameters.loc["A", "value"] - 5.11) < 0.1  # ln of the Henry constant at 25 C, 166 MPa
saved = fit.save("fit")
assert workbench.refit("simple", repeat=saved).to_dict()["repeat"]["reproduced"]
assert "x_CO2_high" in workbench.predict("simple", 300, 1, parameters=saved, interval=True)
assert workbench.audit(parameters=saved, study="harned1943").influence["parameter"].item() == "A"
assert "simple" in set(workbench.plot("harned1943").table["series"])
assert workbench.export("simple")
assert {{"simple", "simple (refitted, study left out)"}} <= set(workbench.compare().ranking["model"])
"""


def test_a_model_is_one_module_one_file_and_one_line(folder):
    for name in ("workbench", "datasets"):
        shutil.copytree(ROOT / name, folder / name)
    manual = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    blocks = dict(re.findall(r"^```\w+ file=(\S+)\n(.*?)^```", manual, re.MULTILINE | re.DOTALL))
    assert len(blocks) == 2
    for name, content in blocks.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content, "utf-8")
    records = folder / "workbench" / "prediction" / "records.py"
    records.write_text(records.read_text("utf-8").replace("_RECORDS = (", '_RECORDS = (Model("simple"),'), "utf-8")
    script, environment = USE.format(copy=str(folder)), os.environ | {"PYTHONPATH": str(folder)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
