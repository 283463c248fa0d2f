PYTHON ?= python3
BIN := .venv/bin
RULES := Snakefile workflow

.PHONY: study test lint test-wheel test-slurm benchmark reference

study: .venv/installed
	$(BIN)/snakemake --cores all
	@echo Open results/index.html

test: lint
	$(BIN)/pytest --numprocesses auto --dist loadfile

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check $(RULES)
	$(BIN)/snakemake --lint

# Installs the wheel and a git URL in a new environment, so it needs the network.
test-wheel: .venv/installed
	$(BIN)/pytest -m wheel tests/workflow/test_wheel.py

# Installs SLURM and starts it on a private loopback, so it needs root.
test-slurm: .venv/installed
	bash tests/slurm/run.sh

benchmark: .venv/installed
	$(BIN)/python -m benchmarks

reference: .venv/installed
	$(BIN)/python -m docs.write_reference

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name it with make PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --disable-pip-version-check --quiet --constraint constraints.txt --editable '.[dev]'
	touch $@
