"""Real processes with no room to write. A limit on the size of a file stands in for a full disk."""

import os
import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

TABLE = "T/K,P/MPa,x\n313.15,3,0.0108\n"  # made up
READ = ["data", "read", "lab.csv"]


@pytest.fixture
def run(write):
    write(TABLE)

    def run(arguments, prepare):
        """Gives the exit status, stdout and the last line of stderr."""
        command = [sys.executable, "-B", "-m", "workbench", *arguments]  # -B, or the limit would cut a .pyc short
        done = subprocess.run(command, capture_output=True, text=True, preexec_fn=prepare)
        assert "Traceback" not in done.stderr
        return done.returncode, done.stdout, done.stderr.rstrip().rpartition("\n")[2]

    return run


@pytest.mark.parametrize(
    ("arguments", "room", "said"),
    [
        (["export", "crovetto"], 1000, "the workbook's temporary files cannot be written"),
        (["data", "add", "lab.csv"], 100, "lab.toml: cannot be written"),
        ([*READ, "--draft", "rig.toml"], 100, "rig.toml: cannot be written"),
    ],
)
def test_a_full_disk_gives_a_message_and_leaves_no_file(run, folder, arguments, room, said):
    status, _, last = run(arguments, lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert status == 2 and last.startswith("error: ") and said in last
    assert {path.name for path in folder.rglob("*") if path.is_file()} <= {"lab.csv", ".co2-workbench.lock"}


def test_an_error_of_the_system_inside_a_library_is_a_message(command, monkeypatch):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("workbench.verify", fail)
    assert command("verify") == (2, "", "error: [Errno 28] No space left on device\n")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_stdout_is_an_error_and_the_files_are_still_saved(run, folder):
    status, _, last = run([*READ, "--draft", "rig.toml"], lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 1))
    assert (status, last) == (2, "error: stdout: cannot be written (No space left on device)")
    assert (folder / "rig.toml").exists()


def test_a_closed_stdout_is_an_error(run):
    assert run(READ, lambda: os.close(1)) == (2, "", "error: stdout: cannot be written (Bad file descriptor)")


def test_a_closed_stderr_puts_no_message_among_the_results(run):
    status, printed, _ = run(READ, lambda: os.close(2))
    assert (status, len(printed.splitlines())) == (0, 2)
