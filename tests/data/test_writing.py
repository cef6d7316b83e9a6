import errno
import signal
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from workbench import InputError
from workbench.data import writing

OLD, NEW = {"a": "old", "b": "old"}, {"a": "new", "b": "new", "c": "new"}


def held(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def old(tmp_path):
    writing.write_all(tmp_path, OLD)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield tmp_path
    signal.signal(signal.SIGINT, usual)


@pytest.mark.parametrize("step", ["write_bytes", "replace", "unlink"])
def test_an_interrupt_waits_until_the_set_is_whole(old, monkeypatch, step):
    usual = getattr(Path, step)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, step, lambda *arguments: (signal.raise_signal(signal.SIGINT), usual(*arguments)))
        writing.write_all(old, NEW)
    assert held(old) == NEW
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_full_disk_leaves_the_old_set(old, monkeypatch):
    def fill(path, content):
        path.write_text("part")
        if len(held(old)) == len(OLD) + len(NEW):
            raise OSError(errno.ENOSPC, "No space left")

    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(InputError, match=r"c: cannot be written \(No space left"):
        writing.write_all(old, NEW)
    assert held(old) == OLD


def test_a_folder_in_the_way_leaves_the_old_set(old):
    (old / "c").mkdir()
    with pytest.raises(InputError, match="c: cannot be written"):
        writing.write_all(old, NEW)
    assert held(old) == OLD


def test_any_thread_can_write(old):
    with ThreadPoolExecutor() as pool:
        assert pool.submit(writing.write_all, old, NEW).result() == [old / name for name in NEW]
    assert held(old) == NEW
