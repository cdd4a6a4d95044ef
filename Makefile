PYTHON ?= python3
VENV ?= .venv
PEERS ?= .venv-peers
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest
NOTEBOOKS = --nbval-lax --nbval-current-env -n 2 --dist loadfile
RELEASE = 779bc81

# Notebooks run in their own folder, where a relative path would point elsewhere.
ifdef PPGLAB_DATA
override PPGLAB_DATA := $(shell cd "$(PPGLAB_DATA)" 2>/dev/null && pwd || echo "$(PPGLAB_DATA)")
export PPGLAB_DATA
endif

.PHONY: lab test lint test-release test-browser test-install test-hub test-wheels book assignments benchmarks

lab: $(VENV)/has-test
	$(BIN)/ppglab lab notebooks $(ARGS)

test: $(VENV)/has-test
	$(BIN)/python -m ppglab._warm_up
	$(PYTEST) $(NOTEBOOKS) $(ARGS)

# Students keep their old notebooks, and researchers their pickles.
test-release: $(VENV)/has-test
	rm -rf build/release && mkdir -p build/release
	git archive $(RELEASE) | tar -x -C build/release
	rm build/release/conftest.py
	$(PYTEST) $(NOTEBOOKS) tests/release/stored_work.py build/release/notebooks/[0-9]*.ipynb \
		build/release/instructor/source/*/*.ipynb -c pyproject.toml $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-browser: $(VENV)/has-dev
	$(PYTEST) tests/browser $(ARGS)

test-install: $(VENV)/has-dev
	$(PYTEST) tests/install $(ARGS)

test-hub: $(VENV)/has-test $(VENV)/has-hub
	$(PYTEST) tests/hub $(ARGS)

test-wheels: $(VENV)/has-dev
	$(PYTEST) tests/wheels $(ARGS)

book: $(VENV)/has-book
	$(BIN)/python docs/book/build.py

assignments: $(VENV)/has-test
	$(BIN)/python instructor/release.py

benchmarks: $(VENV)/has-dev $(PEERS)/ready
	set -e; for name in distances pulse_detection qrs_detection rates; do \
		$(PEERS)/bin/python benchmarks/$$name.py; done
	set -e; for name in haar identification voting fiducial_accuracy paper_c beat_classes \
		blood_pressure long_recordings own_recordings lessons redraw drag; do $(BIN)/python benchmarks/$$name.py; done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"ppglab needs Python 3.11 or later. Name one: make lab PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -e ".[$*]"
	touch $@

# The peers live apart, because aeon holds numba back.
$(PEERS)/ready: pyproject.toml benchmarks/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install -e . -r benchmarks/requirements.txt
	touch $@
