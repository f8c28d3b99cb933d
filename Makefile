PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo fuzz plugin test test-install lint sample

demo: $(VENV)/.installed
	$(BIN)/gravgis demo --out demo

plugin: $(VENV)/.installed
	$(BIN)/python scripts/build_plugin.py

test: $(VENV)/.installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n 2

# Installs into new environments, so it needs a package index and a few minutes.
test-install: $(VENV)/.installed
	$(BIN)/pytest -n 2 -m install

# Coverage-guided, on Linux or macOS: make fuzz SECONDS=600 TARGETS="cg5 book"
SECONDS ?= 60
fuzz: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet atheris
	$(BIN)/python -m tests.fuzz.run $(SECONDS) $(TARGETS)

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

sample: $(VENV)/.installed
	$(BIN)/python -m sample_data.make_survey

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
