"""Prints each dependency in pyproject.toml pinned to its lower bound, as constraints for pip."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"]:
    bound = re.match(r"([\w.-]+)>=([\w.]+)", requirement) or sys.exit(f"{requirement} has no lower bound")
    print(f"{bound[1]}=={bound[2]}")
