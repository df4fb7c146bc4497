PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test test-slow test-containers generated pins lint

install: .venv/installed

.venv/installed: pyproject.toml constraints.txt deploy/Dockerfile
	@$(PYTHON) -c 'import sys; sys.exit("Wayside needs Python 3.11 or later; set PYTHON" if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	@# A dozen processes start at once, and none should have to compile the source.
	@$(BIN)/python -m compileall -q shared services
	@touch $@

demo: install
	$(BIN)/wayside demo

# Tests against the wall clock run alone, so that no other test starves their heartbeats.
test: install
	$(BIN)/pytest -q -n auto -m 'not realtime and not slow and not containers'
	$(BIN)/pytest -q -m 'realtime and not slow and not containers'

test-slow: install
	$(BIN)/pytest -q -n auto -m 'slow and not realtime and not containers'
	$(BIN)/pytest -q -m 'slow and realtime and not containers'

test-containers: install
	$(BIN)/pytest -q -m containers

generated: install
	$(BIN)/python -m tests.support.generated

pins: install
	$(BIN)/python -m tests.pinned.pins

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
