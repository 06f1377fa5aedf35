PYTHON ?= python3
LOWEST_PYTHON ?= python3.11
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install -q --disable-pip-version-check -c constraints.txt
LOWEST := build/lowest
FOLDERS := flows schemas transforms dashboards data

.PHONY: demo test test-lowest quick quick-tests browser debian-browser lint format docs data bench bench-against install

demo: $(VENV)/.installed
	$(BIN)/psvreg demo --out out

# Three workers, since the schedule's test mostly waits; one thread each, since they share the cores.
test:
	@$(MAKE) --no-print-directory -j2 lint browser
	PYTHONDONTWRITEBYTECODE= POLARS_MAX_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n 3 --dist loadfile --no-loadscope-reorder

# The floors are constraints too, since uv would silently pass over one that does not resolve. TESTS= chooses tests.
test-lowest: browser
	$(LOWEST_PYTHON) -m venv --clear --without-pip $(LOWEST)
	sed -nE 's/^ +"([a-z0-9-]+)(\[[a-z]+\])?>=([0-9.]+).*/\1==\3/p' pyproject.toml > $(LOWEST)/floors.txt
	$(BIN)/uv pip install -q --python $(LOWEST)/bin/python --resolution lowest-direct -c $(LOWEST)/floors.txt -e '.[dev]' 'pip>=24'
	PYTHONDONTWRITEBYTECODE= POLARS_MAX_THREADS=1 $(LOWEST)/bin/pytest -q $(or $(TESTS),-n 3 --dist loadfile --no-loadscope-reorder)

# BASE=main takes in the commits since then; by default the change is what is uncommitted, or else the last commit.
quick: $(VENV)/.installed-dev
	@$(MAKE) --no-print-directory -j2 lint quick-tests

quick-tests:
	@PYTHONDONTWRITEBYTECODE= POLARS_MAX_THREADS=1 $(BIN)/python tests/quick.py $(BASE)

# The system's Chromium, which root on Debian gets installed. Anywhere else, Playwright's own.
browser: debian-browser $(VENV)/.installed-dev
	@command -v chromium >/dev/null || command -v chromium-browser >/dev/null \
	|| $(BIN)/playwright install --with-deps --only-shell chromium

debian-browser:
	@if ! command -v chromium >/dev/null && [ "$$(id -u)" = 0 ] && grep -qs '^ID=debian' /etc/os-release; then \
		echo "Installing Chromium."; apt-get -qq update; \
		DEBIAN_FRONTEND=noninteractive apt-get -qq install -y --no-install-recommends chromium fonts-liberation >/dev/null; \
	fi

lint: $(VENV)/.installed-dev build/typing/psvreg
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache --no-logo

format: $(VENV)/.installed-dev
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

docs: $(VENV)/.installed
	$(BIN)/python -m psvreg.dashboards.dictionary docs/data-dictionary.md
	$(BIN)/psvreg verify --markdown docs/verification.md

# After a change to data/substances.csv, or to how a component is fitted.
data: $(VENV)/.installed
	$(BIN)/python -c 'from psvreg.transforms.fluids.library.mixtures.tables import store; store()'

# PARTS="comparison run" chooses; `million` runs only when it is named.
bench: browser
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m benchmarks $(PARTS)

# Beside an earlier commit, which gets an environment of its own.
bench-against: $(VENV)/.installed-dev
	@test -n "$(COMMIT)" || { echo "Name one: make bench-against COMMIT=88a49b5"; exit 2; }
	rm -rf build/against && mkdir -p build/against && git archive $(COMMIT) | tar -x -C build/against
	$(MAKE) -C build/against .venv/.installed-dev VENV=.venv
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m benchmarks --against build/against/.venv/bin/python

install: $(VENV)/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "psvreg needs Python 3.11 to 3.14: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing psvreg into $(VENV). The first time takes a minute or two."
	$(PIP) -e .
	@touch $@

# uv installs in seconds, but does not read pip's settings, such as a company's mirror.
$(VENV)/.installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) uv
	$(BIN)/uv pip install -q --python $(BIN)/python -c constraints.txt -e '.[dev]' || $(PIP) -e '.[dev]'
	@touch $@ $(VENV)/.installed

# Type checkers do not follow the mapping of these folders to the one import name.
build/typing/psvreg:
	mkdir -p $@
	$(foreach folder,$(FOLDERS),ln -s ../../../$(folder) $@/$(folder);)
	touch $@/__init__.py
