PYTHON ?= python3
BIN = .venv/bin

.PHONY: demo playground test lint benchmarks

demo: .venv/.core
	$(BIN)/python examples/json_parser.py examples/data/planets.json
	$(BIN)/combi calc "2 ^ 100 / (3 + 1)"

playground: .venv/.playground
	$(BIN)/combi playground

test: .venv/.test
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.test .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmarks: .venv/.benchmarks
	$(BIN)/python -m tests.benchmarks $(ONLY)

.venv/.core: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.%: .venv/.core
	$(BIN)/python -m pip install -q -e ".[$*]"
	touch $@
