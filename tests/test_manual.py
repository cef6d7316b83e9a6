"""Runs the manual's examples. A block that opens with file=NAME is saved under that name first."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, command, write):
    text, scope = page.read_text("utf-8"), {}
    for kind, name, body in re.findall(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if name:
            write(body, name)
        elif kind == "python":
            exec(body, scope)
        elif kind == "sh":
            for program, *arguments in filter(None, (shlex.split(line, comments=True) for line in body.splitlines())):
                if program == "co2-workbench" and arguments != ["run"]:  # which has tests of its own
                    status, _, said = command(*arguments)
                    assert status == 0, said
    for link in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", text):
        assert (page.parent / link).exists(), link
