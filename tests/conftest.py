import logging
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import nbformat
import pytest
from hypothesis import settings
from nbval.plugin import IPyNbCell

from workbench.cli.main import main

settings.register_profile("quick", derandomize=True, max_examples=40, deadline=None, database=None)
settings.load_profile("quick")

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"
# Every test in these is marked slow. They run first, the longest foremost, so that neither process is left
# with a long file after the other has finished.
SLOW_FILES = [
    "api/test_run.py",
    "test_manual.py",
    "comparison/test_ranking.py",
    *(f"../notebooks/{path.name}" for path in sorted(NOTEBOOKS.glob("*.ipynb"))),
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
    # No stored studies, also in the notebooks' kernels, which get no fixtures.
    home, patch = tempfile.TemporaryDirectory(), pytest.MonkeyPatch()
    patch.setenv("CO2_WORKBENCH_HOME", home.name)
    config.add_cleanup(home.cleanup)
    config.add_cleanup(patch.undo)
    if config.getoption("--own-warnings-fail"):
        config.addinivalue_line("filterwarnings", r"error:::workbench(\..+)?")


def picture_check(notebook):
    """One more cell for nbval to run after a notebook's own."""
    module, number = str(Path(__file__).with_name("notebook_pictures.py")), notebook.path.name.partition("-")[0]
    cell = nbformat.v4.new_code_cell(f"import runpy; runpy.run_path({module!r})['PICTURES'][{number!r}](picture)")
    options = defaultdict(bool)
    return IPyNbCell.from_parent(notebook, name="Picture", cell_num=len(notebook.nb.cells), cell=cell, options=options)


@pytest.hookimpl(tryfirst=True)  # before -m reads the marks
def pytest_collection_modifyitems(items):
    items += map(picture_check, dict.fromkeys(item.parent for item in items if isinstance(item, IPyNbCell)))
    places = {(Path(__file__).parent / name).resolve(): place for place, name in enumerate(SLOW_FILES)}
    items.sort(key=lambda item: places.get(item.path, len(places)))
    for item in items:
        if item.path in places:
            item.add_marker(pytest.mark.slow)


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
