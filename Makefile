PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest
LOWEST_TESTS := $(addprefix tests/,cli drivers files formats runtime site wire measure recording \
	integration/test_run.py interlocking/prover panel/test_metrics.py panel/test_web.py) \
	tests/pinned/test_pins.py::test_the_digest_is_as_pinned

.PHONY: install demo test test-slow test-containers test-lowest generated pins lint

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

# The tests that lean most on a library, on the lowest version of each that we allow.
test-lowest: install
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct \
		--editable '.[modbus,serial,gpio]'
	$(BIN)/uv pip install --quiet --python $(LOWEST) hypothesis jsonschema pytest pytest-timeout pytest-xdist \
		testcontainers
	$(LOWEST)/bin/pytest -q -n auto -m 'not realtime and not slow and not containers' $(LOWEST_TESTS)

generated: install
	$(BIN)/python -m tests.support.generated

pins: install
	$(BIN)/python -m tests.pinned.pins

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
