import logging
import sys

import pytest
from hypothesis import settings

from workbench.cli.main import main

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def no_stored_studies(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CO2_WORKBENCH_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(autouse=True)
def usual_logging():
    """The notebooks and examples that some tests run turn it down."""
    level = logging.getLogger("workbench").level
    yield
    logging.getLogger("workbench").setLevel(level)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory, and an empty folder of stored studies."""
    monkeypatch.setenv("CO2_WORKBENCH_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write(content, name="lab.csv", encoding="utf-8"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return folder / name

    return write


@pytest.fixture
def command(folder, monkeypatch, capsys):
    """Runs the command, and gives its exit status, stdout and stderr."""

    def command(*arguments):
        monkeypatch.setattr(sys, "argv", ["co2-workbench", *map(str, arguments)])
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return command


@pytest.fixture
def in_a_kernel(folder):
    """Runs code as a notebook's cell, in this Python, and gives its outputs."""
    from jupyter_client.kernelspec import KernelSpecManager
    from jupyter_client.manager import KernelManager

    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))  # not the user's own kernels
    manager.start_kernel(cwd=str(folder))
    client = manager.client()

    def run(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=1200)["content"]
        assert reply["status"] == "ok", "\n".join(reply["traceback"])
        return [message["content"] for message in messages]

    try:
        client.start_channels()
        client.wait_for_ready(timeout=120)
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel()
