PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint paper benchmark

run: $(VENV)/.base
	$(BIN)/purcell-fast grid --eta 0:1:200 --eps 0:3:300
	$(BIN)/purcell-fast optima results/grid.parquet

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

paper: $(VENV)/.base
	$(BIN)/purcell-fast paper --out results/paper

benchmark: $(VENV)/.bench
	$(BIN)/python -m benchmarks

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(BIN)/pip install -q -e ".[dev,cluster]"
	touch $@

$(VENV)/.bench: $(VENV)/.base
	$(BIN)/pip install -q -e ".[bench]"
	touch $@
