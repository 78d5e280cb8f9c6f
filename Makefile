PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: install demo test lint validate benchmark clean

install: $(INSTALLED)

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: $(INSTALLED)
	$(BIN)/proteokin simulate turnover --out demo/inputs/turnover
	$(BIN)/proteokin run turnover demo/inputs/turnover/report.csv --samples demo/inputs/turnover/samples.tsv --out demo/turnover

test: $(INSTALLED)
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# These two rewrite the figures in docs/. They need R and its packages: see docs/validation.md.
validate: $(INSTALLED)
	set -e; for script in benchmarks/validate_*.py; do $(BIN)/python -m benchmarks.$$(basename $$script .py); done

benchmark: $(INSTALLED)
	set -e; for script in benchmarks/time_*.py; do $(BIN)/python -m benchmarks.$$(basename $$script .py); done

clean:
	rm -rf $(VENV) demo build dist
