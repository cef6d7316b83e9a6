PYTHON ?= python3
BIN = .venv/bin
LOWEST = .venv/lowest
# Two processes that each start a thread per core only get in each other's way. tests/conftest.py sets the order.
PYTEST = OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadscope --no-loadscope-reorder

.PHONY: run test test-lowest lint notebooks

run: .venv/installed
	$(BIN)/co2-workbench run

test: .venv/installed-dev
	$(PYTEST)

# The quick tests on the lowest versions that pyproject.toml allows. A warning from our own code is an error.
test-lowest: BIN = $(LOWEST)/bin
test-lowest: $(LOWEST)/installed
	$(PYTEST) -m "not slow" --own-warnings-fail

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

notebooks: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[notebooks]"
	$(BIN)/jupyter lab notebooks

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "co2-workbench needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@

$(LOWEST)/installed: pyproject.toml .ci/lowest.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) .ci/lowest.py > $(LOWEST)/pins.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/pins.txt --editable ".[dev]"
	touch $@
