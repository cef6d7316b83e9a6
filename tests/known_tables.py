"""The simulated tables in reading/tables/, each with its right outcome."""

import json
from pathlib import Path

import pytest

CASES = [
    pytest.param(listing.parent / name, case, id=f"{listing.parent.name}/{name}")
    for listing in sorted((Path(__file__).parent / "reading" / "tables").glob("*/expected.json"))
    for name, case in json.loads(listing.read_text("utf-8")).items()
]
