import logging
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from workbench.cli.main import main

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

# Every test in these is marked slow. They run first, the longest foremost, so that neither process is left
# with a long file after the other has finished.
SLOW_FILES = [
    "api/test_run.py",
    "test_manual.py",
    "comparison/test_ranking.py",
    "test_notebooks.py",
    "test_released_results.py",
    "fitting/test_errors.py",
    "fitting/test_salts.py",
    "auditing/test_audit.py",
    "fitting/test_choices.py",
    "fitting/test_own_equation.py",
    "fitting/test_refits.py",
    "fitting/test_saving.py",
    "auditing/test_camps.py",
    "test_new_model.py",
    "test_new_quantity.py",
    "auditing/test_plausibility.py",
    "plotting/test_figures.py",
]


def pytest_addoption(parser):
    parser.addoption("--own-warnings-fail", action="store_true", help="make a warning from the package an error")


def pytest_configure(config):
    if config.getoption("--own-warnings-fail"):
        config.addinivalue_line("filterwarnings", r"error:::workbench(\..+)?")


@pytest.hookimpl(tryfirst=True)  # before -m reads the marks
def pytest_collection_modifyitems(items):
    places = {Path(__file__).parent / name: place for place, name in enumerate(SLOW_FILES)}
    items.sort(key=lambda item: places.get(item.path, len(places)))
    for item in items:
        if item.path in places:
            item.add_marker(pytest.mark.slow)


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
