PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test quick lint reference

install: .venv/installed

# Debian leaves pip's bootstrap out of Python unless python3-venv is there; any pip can then fill the environment.
.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv || { $(PYTHON) -m venv --without-pip .venv && $(PYTHON) -m pip --python $(BIN)/python install -q pip; }
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/dev-installed: .venv/installed
	$(BIN)/python -m pip install -q -e '.[dev]'
	touch $@

demo: install
	$(BIN)/netdesign plan all scenarios/national.yaml --time-limit 20 -o national.plan.json
	$(BIN)/netdesign report national.plan.json -o national.html

test: .venv/dev-installed
	$(BIN)/python -m pytest -n auto --dist worksteal

quick: .venv/dev-installed
	$(BIN)/python -m pytest -n auto --dist worksteal tests/routing tests/verify tests/release/test_compatibility.py tests/backbone/test_differential.py

reference: .venv/dev-installed
	$(BIN)/python -m tests.release.reference

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
