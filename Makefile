PYTHON ?= python3
BIN := .venv/bin
# Three processes for two cores, since many tests wait for servers.
SIDE_BY_SIDE := -n 3 --dist worksteal

.PHONY: demo test test-lowest lint docs

demo: .venv/.installed
	$(BIN)/gphh train --preset auto --minutes 2.5

test: .venv/.installed-dev
	$(BIN)/pytest $(SIDE_BY_SIDE)

# The tests with the oldest version of each library that pyproject.toml allows. TESTS names some.
test-lowest:
	$(PYTHON) -m venv build/lowest
	sed -n '/^dependencies/,/^docs = /p' pyproject.toml | grep -oE '[a-z0-9-]+>=[0-9.]+' \
		| sed 's/>=/==/' >build/lowest/floors.txt
	build/lowest/bin/python -m pip install --quiet --constraint build/lowest/floors.txt \
		--editable ".[dashboard,jobqueue,notebooks,ortools,roads,serve]" \
		hatchling hypothesis pytest pytest-xdist
	build/lowest/bin/pytest $(SIDE_BY_SIDE) $(TESTS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/mkdocs build

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[serve]"
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev,docs,jobqueue,notebooks,ortools,roads,serve]"
	touch $@
