PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# With bytecode, or each process that a test starts would compile the library again.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest -n 2 --dist worksteal

.PHONY: bench demo docs fuzz plugin test test-all test-install test-limits lint sample

demo: $(VENV)/.installed
	$(BIN)/gravgis demo --out demo

plugin: $(VENV)/.installed
	$(BIN)/python scripts/build_plugin.py

test: $(VENV)/.installed
	$(PYTEST) -m "not slow and not install"

# Also real QGIS, the browser, the cluster, real surveys and long simulations.
test-all: test
	$(PYTEST) -m "slow and not install"

# Changes each number in gravgis/standards, on Linux or macOS: make test-limits MODULES="meters orders"
test-limits: $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m scripts.mutate_limits $(MODULES)

# Installs into new environments, so it needs a package index and a few minutes.
test-install: $(VENV)/.installed
	$(BIN)/pytest -n 2 -m install

# Coverage-guided, on Linux or macOS: make fuzz SECONDS=600 TARGETS="cg5 book"
SECONDS ?= 60
fuzz: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet atheris
	$(BIN)/python -m tests.fuzz.run $(SECONDS) $(TARGETS)

# Needs Debian's gmt, and Python 3.12 or later for gSolve: make bench NAMES="relief grid"
NEWER_PYTHON ?= python3.12
bench: $(VENV)/.installed build/gsolve/.installed
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	GSOLVE_PYTHON=build/gsolve/bin/python $(BIN)/python -m benchmarks $(NAMES)

build/gsolve/.installed:
	$(NEWER_PYTHON) -m venv build/gsolve
	build/gsolve/bin/python -m pip install --quiet gsolve
	touch $@

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tables of docs/findings.md, from the register of rules.
docs: $(VENV)/.installed
	$(BIN)/python -m scripts.write_findings

sample: $(VENV)/.installed
	$(BIN)/python -m sample_data.make_survey

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
