PYTHON ?= python3
VENV := .venv
LOWEST := .venv-lowest
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable
# The tests start many processes, and without cached bytecode each compiles zgrade again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses auto --dist loadgroup

.PHONY: demo test quick lint bench lowest

demo: $(VENV)/has-zgrade
	$(BIN)/zgrade demo

test: $(VENV)/has-test
	$(PYTEST)

quick: $(VENV)/has-test
	$(PYTEST) --quick

lint: $(VENV)/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/has-bench
	$(BIN)/python -m benchmarks

# The demo on the oldest versions that pyproject.toml allows.
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python .ci/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt .
	$(LOWEST)/bin/zgrade demo -o $(LOWEST)/demo

$(VENV)/has-zgrade: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	touch $@

$(VENV)/has-%: $(VENV)/has-zgrade
	$(INSTALL) ".[$*]"
	touch $@
