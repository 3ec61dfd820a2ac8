PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Each process starts a service of its own, and a file's tests share their fixtures. Many tests
# wait for a lease or a timer, so it takes three processes to keep two cores busy.
PYTEST := pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder
CHECKS := tests/compose/check_*.py

.PHONY: run install test test-floors compose-test lint soak bench reproduce

run: install
	@exec $(BIN)/mincover serve $(ARGS)

install: .venv/.installed

test: .venv/.installed-dev .venv/generator/.installed
	$(BIN)/python -m $(PYTEST) $(ARGS)

# In an environment of its own, with each dependency at the oldest version that is allowed.
test-floors:
	$(PYTHON) -m venv --clear .venv-floors
	.venv-floors/bin/python -c 'import tomllib; \
		project = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*(line.replace(">=", "==", 1) for line in project["dependencies"]), sep="\n")' \
		> .venv-floors/floors.txt
	.venv-floors/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint .venv-floors/floors.txt --editable '.[dev]'
	.venv-floors/bin/python -m $(PYTEST) $(ARGS)

compose-test: .venv/.installed-dev
	$(BIN)/python -m pytest --verbose --exitfirst $(CHECKS) $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

soak: .venv/.installed-dev
	$(BIN)/python -m benchmarks.soak $(ARGS)

bench: .venv/.installed-bench
	$(BIN)/python -m benchmarks.compare $(ARGS)

reproduce: install
	$(BIN)/python -m benchmarks.reproduce $(ARGS)

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"mincover needs Python 3.11 or newer. Name one, as in: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing mincover into .venv. The first time, this takes a minute."
	@$(PIP) --editable .
	@touch $@

# The tests generate a client with it. It needs an older httpx and typer than the project has.
.venv/generator/.installed: | $(BIN)/pip
	$(PYTHON) -m venv --without-pip $(@D)
	@$(BIN)/python -m pip --python $(@D)/bin/python install --quiet --disable-pip-version-check \
		--no-compile openapi-python-client==0.29.1
	@touch $@

.venv/.installed-%: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing mincover and its $* tools into .venv."
	@$(PIP) --editable '.[$*]'
	@touch $@ .venv/.installed
