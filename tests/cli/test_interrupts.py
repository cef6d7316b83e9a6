"""Real signals and real pipes, on real processes."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import joblib
import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")

PREDICT = ["predict", "spycher-pruess", "-T", "50C", "-P", "10"]
EXPORT = ["export", "spycher-pruess", "--format", "geos", "-T", "40,50C", "-P", "5,10", "--out", "out"]
REFIT = ["refit", "spycher-pruess", "--resamples", "1000", "--workers", "2", "--out", "out"]
# Runs in the command and in each of its workers. Like a terminal, it signals them all.
PRESS = """
import os, signal, sys
def hook(event, arguments):
    if {moment}:
        try:
            os.killpg(0, signal.SIGINT)
        except BaseException:  # as some libraries do
            pass
sys.addaudithook(hook)
"""


@pytest.fixture
def interrupted(folder, write):
    def run(moment, arguments):
        site = write(PRESS.format(moment=moment), "site/sitecustomize.py").parent
        path = os.pathsep.join(filter(None, (str(site), os.environ.get("PYTHONPATH"))))
        with subprocess.Popen(
            [sys.executable, "-m", "workbench", *arguments],
            env=os.environ | {"PYTHONPATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job would ignore it
        ) as process:
            try:
                out, said = process.communicate(timeout=240)  # which waits for the workers too, as they hold the pipes
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGTERM)
        assert (process.returncode, out) == (130, "")
        return said

    return run


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_during_an_import_says_nothing(interrupted, module):
    assert interrupted(f"event == 'import' and arguments[0] == {module!r}", PREDICT) == ""


@pytest.mark.skipif(joblib.cpu_count() < 2, reason="needs two cores")
def test_ctrl_c_while_workers_start_ends_them_quietly(interrupted, folder):
    in_a_worker = "event == 'import' and arguments[0] == 'joblib' and os.getpid() != os.getpgrp()"
    said = interrupted(f"{in_a_worker} and '-m' in sys.orig_argv", REFIT)
    assert said.endswith("1000 draws of the laboratories' errors\n")
    assert not (folder / "out").exists()


def test_ctrl_c_while_writing_leaves_the_new_set_whole(interrupted, command, folder):
    def written():
        return {path.name: path.read_bytes() for path in (folder / "out").iterdir() if path.suffix != ".lock"}

    command(*EXPORT)
    whole = written()
    assert len(whole) > 1
    command(*EXPORT, "-T", "60C")
    assert written() != whole
    assert "Traceback" not in interrupted("event == 'os.rename' and str(arguments[0]).endswith('.tmp')", EXPORT)
    assert written() == whole


def test_a_closed_pipe_does_not_stop_the_command(folder):
    reader, writer = os.pipe()
    os.close(reader)
    run = subprocess.run([sys.executable, "-m", "workbench", *PREDICT], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (run.returncode, run.stderr) == (0, b"")
