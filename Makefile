PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint portability bench bench-long clean

demo: .venv/installed
	$(BIN)/holostep eval "y'' + (E - x^4)*y = 0" --param E=1.0603620904841828996470460166926635455152 \
		--initial 1 0 --via 2+2i --to 3+i --digits 60
	$(BIN)/holostep eigen "x^4" --n 0 --digits 60

test: .venv/installed-for-tests
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

portability: .venv/installed-for-tests
	$(BIN)/python scripts/portability.py $(CHECKS)

bench: .venv/installed-for-tests
	$(BIN)/python benchmarks/run.py $(SUITES)

bench-long: .venv/installed-for-tests
	$(BIN)/python benchmarks/run.py --long $(SUITES)

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/installed-for-tests: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[test]"
	touch $@ .venv/installed

clean:
	rm -rf .venv build dist
