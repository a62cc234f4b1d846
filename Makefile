# Needs only Python 3.11 or later. See docs/development.md.

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PEERS := $(VENV)/peers
PYTEST_ARGS ?= -n 2

INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python
LOCKS ?= requirements
COMPILE = $(BIN)/uv pip compile --quiet --universal --python-version 3.11 --generate-hashes \
	--no-annotate --custom-compile-command "make $@"
OLD_PYTHON := herdpulse needs Python 3.11 or later: name one, as in make demo PYTHON=python3.12

# The tests start the program many times, and each start would compile every library again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help demo install test test-faults bench lint format lock lock-peers check-lock

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1	/p' Makefile | expand -t 14

demo: $(VENV)/.runtime ## Run a simulated farm; ARGS=--exit stops after its alerts
	$(BIN)/herdpulse demo $(ARGS)

install: $(VENV)/.dev ## Create the environment, with the development tools

test: install ## Run the tests, on real PostgreSQL and Kafka
	$(BIN)/pytest $(PYTEST_ARGS)

test-faults: install ## Run the slow tests, which kill processes and take servers away
	$(BIN)/pytest tests/faults $(PYTEST_ARGS)

bench: install $(PEERS)/.installed ## Measure the speed targets; ARGS="--quick fbat" picks
	$(BIN)/python -m benchmarks.speed --peers $(PEERS)/bin/python $(ARGS)

lint: install ## Check style, types and import layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: install ## Mend what ruff can mend
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

# The whole set is resolved first, and the two smaller locks take their versions from it.
lock: $(VENV)/.build ## Follow pyproject.toml, keeping the pins; ARGS=--upgrade renews them
	$(COMPILE) $(ARGS) pyproject.toml --extra dev --group build -o $(LOCKS)/dev.txt >/dev/null
	$(COMPILE) pyproject.toml -c $(LOCKS)/dev.txt -o $(LOCKS)/runtime.txt >/dev/null
	$(COMPILE) --group build -c $(LOCKS)/dev.txt -o $(LOCKS)/build.txt >/dev/null

lock-peers: $(VENV)/.build ## The same for the programs that `make bench` compares with
	$(COMPILE) $(ARGS) benchmarks/peers/requirements.in -o benchmarks/peers/requirements.txt >/dev/null

check-lock: $(VENV)/.build ## Fail if `make lock` would change anything
	@copy=$$(mktemp -d) && trap 'rm -r "$$copy"' EXIT && cp requirements/*.txt "$$copy" \
		&& $(MAKE) --silent lock LOCKS="$$copy" \
		&& { diff -r requirements "$$copy" || { echo 'The lock is stale: run make lock' >&2; false; }; }

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "$(OLD_PYTHON)")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; false; }

$(VENV)/.build: requirements/build.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --require-hashes -r $<
	@touch $@

$(VENV)/.runtime: requirements/runtime.txt pyproject.toml $(VENV)/.build
	$(INSTALL) --require-hashes -r $<
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@touch $@

$(VENV)/.dev: requirements/dev.txt $(VENV)/.runtime
	$(INSTALL) --require-hashes -r $<
	@touch $@

$(PEERS)/.installed: benchmarks/peers/requirements.txt $(VENV)/.build
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(PEERS)
	$(BIN)/uv pip install --quiet --python $(PEERS)/bin/python --require-hashes -r $<
	@touch $@
