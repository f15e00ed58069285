PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint gate oldest bench suites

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

# The tests, with the oldest version of each dependency that setup.cfg allows.
oldest:
	$(PYTHON) -m venv --clear build/oldest
	sed -n '/^install_requires/,/^dev/s/^ *\([a-z].*\)>=\([0-9.]*\).*/\1~=\2.0/p' setup.cfg > build/oldest.txt
	build/oldest/bin/pip install -q -c build/oldest.txt -e '.[dev]'
	build/oldest/bin/pytest -q -n 2 --dist worksteal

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
