PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)-lowest

# Tests run side by side, so the idle threads of kernels and of BLAS must not spin.
PYTEST := -q -n auto --dist loadfile --no-loadscope-reorder
test test-system test-lowest: export OMP_WAIT_POLICY := passive
test test-system test-lowest: export OPENBLAS_THREAD_TIMEOUT := 4

.DEFAULT_GOAL := run
.PHONY: run explore test test-system test-lowest lint paper benchmark accuracy

run: $(VENV)/.base
	$(BIN)/purcell-fast grid --eta 0:1:200 --eps 0:3:300
	$(BIN)/purcell-fast optima results/grid.parquet

explore: $(VENV)/.explore
	$(BIN)/purcell-fast explore

test: $(VENV)/.dev
	$(BIN)/pytest $(PYTEST) -m "not system"

test-system: $(VENV)/.dev
	$(BIN)/pytest $(PYTEST) -m system

# The oldest version of each dependency that pyproject.toml allows, in an environment and a kernel cache of their own.
test-lowest: $(LOWEST)/.installed
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/pytest $(PYTEST) -m "not newest"

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

paper: $(VENV)/.base
	$(BIN)/purcell-fast paper --out results/paper

benchmark: $(VENV)/.bench
	$(BIN)/python -m benchmarks

accuracy: $(VENV)/.base
	$(BIN)/python -m accuracy

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install -q -e .
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(BIN)/pip install -q -e ".[dev]"
	touch $@

$(VENV)/.explore: $(VENV)/.base
	$(BIN)/pip install -q -e ".[explore]"
	touch $@

$(LOWEST)/.installed: $(VENV)/.dev
	$(BIN)/uv venv -q --clear --python $(BIN)/python $(LOWEST)
	$(BIN)/uv pip install -q --python $(LOWEST) --compile-bytecode --resolution lowest-direct -e ".[cluster,explore,test]"
	touch $@

$(VENV)/.bench: $(VENV)/.base
	$(BIN)/pip install -q -e ".[bench]"
	touch $@
