PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-all lint bench generate screenshot

demo: .venv/installed
	@$(BIN)/fleetrisk demo

# The tests start many processes, and each would compile the source again where bytecode is not kept.
test: .venv/installed-dev
	@$(BIN)/python -m compileall -q fleetrisk
	$(BIN)/pytest

test-all: .venv/installed-dev
	FLEETRISK_EVERY_COMMAND=1 $(BIN)/pytest -m ''

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[bench]'
	$(BIN)/python -m benchmarks
	$(BIN)/python -m benchmarks.evidence

generate: .venv/installed
	$(BIN)/python scripts/generate.py

screenshot: .venv/installed-dev
	$(BIN)/python -m scripts.screenshot

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fleetrisk needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ .venv/installed
