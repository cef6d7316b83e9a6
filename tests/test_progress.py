import logging
import os
import sys

import pytest

from workbench import messages

# The clock gains a second whenever it is read, so that the work seems long and is not.
LONG_WORK = """
import itertools
from workbench import messages
messages.monotonic = itertools.count().__next__
for outer in messages.progress("ab", "Outer"):
    for inner in messages.progress(range(4), "Inner"):
        if inner == 2:
            messages.log.warning("about %s", outer)
"""


def screen(written):
    """The lines that stay, where a carriage return lets later text cover earlier."""
    lines = []
    for line in written.split("\n"):
        seen = ""
        for part in line.split("\r"):
            seen = part + seen[len(part) :]
        lines.append(seen.rstrip())
    return lines


def check_bars(written):
    assert "Inner: |" in written
    assert "| 1 of 4" in written
    assert "| 1 of 2" in written
    assert screen(written) == ["warning: about a", "warning: about b", ""]


@pytest.fixture
def on_a_terminal(monkeypatch):
    monkeypatch.setattr(messages, "monotonic", messages.monotonic)

    def run(code):
        reader, writer = pytest.importorskip("pty").openpty()
        with os.fdopen(writer, "w", encoding="utf-8") as terminal, monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", terminal)
            exec(code, {})
            print("END", end="", file=terminal, flush=True)
            written = b""
            while not written.endswith(b"END"):
                written += os.read(reader, 4096)
        os.close(reader)
        return written.decode().removesuffix("END")

    return run


def test_a_terminal_shows_bars_and_keeps_only_the_log(on_a_terminal):
    check_bars(on_a_terminal(LONG_WORK))


def test_quick_work_shows_nothing(on_a_terminal):
    assert on_a_terminal(LONG_WORK.replace("count()", "repeat(0)")) == "warning: about a\r\nwarning: about b\r\n"


def test_a_quiet_logger_shows_nothing(on_a_terminal):
    messages.log.setLevel(logging.ERROR)
    assert on_a_terminal(LONG_WORK) == ""


def test_an_error_takes_the_bar_away(on_a_terminal):
    failing = LONG_WORK.replace('messages.log.warning("about %s", outer)', "1 / 0")
    written = on_a_terminal(f"try: exec({failing!r})\nexcept ZeroDivisionError: pass")
    assert "1 of 4" in written
    assert screen(written) == [""]


def test_a_notebook_shows_bars_and_no_warning(in_a_kernel):
    check_bars("".join(output.get("text", "") for output in in_a_kernel(LONG_WORK)))


@pytest.mark.parametrize(
    ("kind", "total", "ending"), [(list, None, "of 25"), (iter, 25, "of 25"), (iter, None, "done")]
)
def test_a_pipe_gets_a_plain_line_every_ten_seconds(monkeypatch, capsys, kind, total, ending):
    seen = []
    monkeypatch.setattr(messages, "monotonic", lambda: len(seen))
    for item in messages.progress(kind(range(25)), "Work\x1b", total):
        seen.append(item)
    assert seen == list(range(25))
    assert capsys.readouterr() == ("", f"Work\\x1b: 10 {ending}\nWork\\x1b: 20 {ending}\n")
