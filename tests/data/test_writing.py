import errno
import hashlib
import json
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from workbench import InputError
from workbench.data import writing

OLD, NEW = {"a": "old", "b": "old"}, {"a": "new", "b": "new", "c": "new"}
needs_links = pytest.mark.skipif(sys.platform == "win32", reason="needs symbolic links")


def held(folder):
    """Every file but the record and the lock, so that a draft that is left behind shows."""
    paths = (path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".co2-workbench"))
    return {path.name: path.read_text() for path in paths}


def fail(number):
    def function(*arguments, **options):
        raise OSError(number, os.strerror(number))

    return function


@pytest.fixture
def old(tmp_path):
    writing.save(tmp_path / "out", "fit", OLD)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield tmp_path / "out"
    signal.signal(signal.SIGINT, usual)


def test_our_own_output_is_replaced_quietly_even_after_a_move(old, capsys):
    moved = old.rename(old.with_name("moved"))
    assert writing.save(moved, "fit", NEW) == [moved / name for name in NEW]
    assert (held(moved), capsys.readouterr().err) == (NEW, "")


def test_an_edited_file_and_a_users_own_are_kept_and_named(old, capsys):
    (old / "a").write_text("edited")
    (old / "c").write_text("mine")
    writing.save(old, "fit", NEW)
    assert held(old) == NEW | {"a.bak": "edited", "c.bak": "mine"}
    first, second = capsys.readouterr().err.splitlines()
    assert first.startswith(f"warning: {old / 'a'} ") and first.endswith(f" {old / 'a.bak'}")
    assert second.endswith("c.bak")


def test_a_backup_never_replaces_another(old):
    for text in ("first", "second", "third"):
        (old / "a").write_text(text)
        writing.save(old, "fit", OLD)
    assert held(old) == OLD | {"a.bak": "first", "a.2.bak": "second", "a.3.bak": "third"}


def test_the_same_bytes_are_left_alone_and_are_ours_from_then_on(old, capsys):
    (old / writing.RECORD).unlink()
    os.utime(old / "a", (0, 0))
    writing.save(old, "fit", OLD)
    assert (old / "a").stat().st_mtime == 0
    writing.save(old, "fit", NEW)
    assert (held(old), capsys.readouterr().err) == (NEW, "")


@needs_links
@pytest.mark.parametrize("target", ["b", "nowhere", ".."])
def test_a_link_is_kept_as_a_link(old, target):
    (old / "a").unlink()
    (old / "a").symlink_to(target)
    writing.save(old, "fit", {"a": "new"})
    assert (old / "a.bak").readlink() == Path(target)
    assert ((old / "a").is_symlink(), held(old)["a"], held(old)["b"]) == (False, "new", "old")


def test_a_stale_companion_is_removed_and_other_files_stay(old):
    writing.save(old, "fit", NEW)
    writing.save(old, "fit", {"a": "newer"}, companions=["c", "d"])
    assert held(old) == {"a": "newer", "b": "new"}


@pytest.mark.parametrize("whose", ["edited", "unrecorded", "another result's"])
def test_a_stale_companion_that_is_not_ours_to_remove_gets_a_warning(old, capsys, whose):
    if whose != "unrecorded":
        writing.save(old, "fit" if whose == "edited" else "plot", {"c": "ours"})
    if whose != "another result's":
        (old / "c").write_text("mine")
    before = held(old)
    writing.save(old, "fit", OLD, companions=["c"])
    assert held(old) == before
    assert capsys.readouterr().err.startswith(f"warning: {old / 'c'} was there before")


@pytest.mark.parametrize("text", [b"", b"\xff\x00", b"[]", b'{"format": 2}', b'{"format": 1, "files": {"a": 1}}'])
def test_a_damaged_record_is_no_record(old, text):
    (old / writing.RECORD).write_bytes(text)
    writing.save(old, "fit", NEW)
    writing.save(old, "fit", NEW | {"a": "newer"})
    assert held(old) == NEW | {"a": "newer", "a.bak": "old", "b.bak": "old"}


def test_tracked_files_are_known_in_a_clone_and_their_record_changes_only_with_them(old, capsys):
    writing.save(old, "fit", OLD, tracked=["a"])
    committed = (old / writing.TRACKED_RECORD).read_bytes()
    writing.save(old, "fit", OLD | {"b": "other"}, tracked=["a"])
    assert (old / writing.TRACKED_RECORD).read_bytes() == committed
    for ignored in ("b", writing.RECORD):
        (old / ignored).unlink()
    writing.save(old, "fit", NEW, tracked=["a"])
    assert (held(old), capsys.readouterr().err) == (NEW, "")
    (old / "a").write_text("edited")
    writing.save(old, "fit", NEW, tracked=["a"])
    assert held(old) == NEW | {"a.bak": "edited"}


@needs_links
def test_a_record_cannot_lead_out_of_its_folder(old):
    outside = old.with_name("thesis")
    outside.write_text("mine")
    (old / "up").symlink_to("..")
    entry = {"result": "fit", "sha256": hashlib.sha256(b"mine").hexdigest()}
    names = ["../thesis", str(outside), "up/thesis"]
    (old / writing.RECORD).write_text(json.dumps({"format": 1, "files": dict.fromkeys(names, entry)}))
    writing.save(old, "fit", OLD, companions=["up/thesis"])
    assert outside.read_text() == "mine"

    (old / writing.RECORD).unlink()
    (old / writing.RECORD).symlink_to(outside)
    writing.save(old, "fit", OLD)
    assert outside.read_text() == "mine"


@pytest.mark.parametrize("step", ["write_bytes", "replace", "unlink"])
def test_an_interrupt_waits_until_the_set_is_whole(old, monkeypatch, capsys, step):
    (old / "c").write_text("mine")
    usual = getattr(Path, step)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, step, lambda *arguments: (signal.raise_signal(signal.SIGINT), usual(*arguments)))
        writing.save(old, "fit", NEW)
    assert held(old) == NEW | {"c.bak": "mine"}
    assert "c.bak" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_full_disk_leaves_the_old_set(old, monkeypatch):
    def fill(path, content):
        path.write_text("part")
        if len(held(old)) == len(OLD) + len(NEW):
            raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(InputError, match=r"c: cannot be written \(No space left"):
        writing.save(old, "fit", NEW)
    assert held(old) == OLD


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_move_that_fails_undoes_those_before_it(old, monkeypatch, capsys, has_hard_links):
    writing.save(old, "fit", {"stale": "old"})
    (old / "b").write_text("edited")
    before, usual, failures = held(old), Path.replace, [fail(errno.EACCES)]

    def replace(path, target):
        return (failures.pop() if target.name == writing.RECORD and failures else usual)(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    if not has_hard_links:
        monkeypatch.setattr(os, "link", fail(errno.EPERM))
    with pytest.raises(InputError, match="cannot be written"):
        writing.save(old, "fit", NEW, companions=["stale"])
    assert (held(old), capsys.readouterr().err) == (before, "")
    writing.save(old, "fit", NEW, companions=["stale"])
    assert held(old) == NEW | {"b.bak": "edited"}


def test_a_folder_in_the_way_leaves_the_old_set(old):
    (old / "c").mkdir()
    with pytest.raises(InputError, match="c: cannot be written"):
        writing.save(old, "fit", NEW)
    assert held(old) == OLD


def test_a_drive_without_locks_can_still_be_written_to(old, monkeypatch, capsys):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", fail(errno.ENOLCK))
    writing.save(old, "fit", NEW)
    assert held(old) == NEW
    assert "cannot be locked" in capsys.readouterr().err


def test_any_thread_can_write(old):
    with ThreadPoolExecutor() as pool:
        assert pool.submit(writing.save, old, "fit", NEW).result() == [old / name for name in NEW]
    assert held(old) == NEW


WRITER = """
import sys
from workbench.data import writing
print(flush=True)
sys.stdin.read()
for turn in range(100):
    writing.save(sys.argv[1], "fit", dict.fromkeys(["a", "b", "c"], f"{sys.argv[2]} {turn}"))
"""


def test_two_processes_that_write_at_once_leave_one_whole_set(old):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with (
        subprocess.Popen([sys.executable, "-c", WRITER, old, "one"], **pipes) as one,
        subprocess.Popen([sys.executable, "-c", WRITER, old, "two"], **pipes) as two,
    ):
        for process in (one, two):
            process.stdout.readline()
        for process in (one, two):
            process.stdin.close()
        assert one.stderr.read() == two.stderr.read() == b""
    assert held(old) in (dict.fromkeys("abc", "one 99"), dict.fromkeys("abc", "two 99"))
