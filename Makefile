PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint gate bench suites

demo: .venv/.installed
	$(BIN)/wsbench compare

test: .venv/.installed-dev
	$(BIN)/pytest -q -n 2 --dist worksteal

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tolerance allows for annealing, whose path can differ with the processor's last digits.
gate: .venv/.installed
	$(BIN)/wsbench compare configs/gate.toml --baseline .ci/baseline.json --tolerance 0.01

bench: .venv/.installed
	$(BIN)/python -m benchmarks $(ONLY)

suites: .venv/.installed
	$(BIN)/python -m benchmarks.suites

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: setup.cfg | $(BIN)/python
	$(BIN)/pip install -q -e .
	touch $@

.venv/.installed-dev: setup.cfg | $(BIN)/python
	$(BIN)/pip install -q -e '.[dev]'
	touch $@ .venv/.installed
