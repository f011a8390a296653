# Needs only Python 3.11 or later, make and a package index. Each target sets up what it uses.

PYTHON ?= python3
ARGS ?=
EXTRAS ?= test

# .venv is an editable install, and so always pure Python. .venv-compiled holds a built wheel.
PURE := .venv/bin
COMPILED := .venv-compiled/bin
SOURCES := $(shell find exchange gateways psxsim config -type f -not -name '*.pyc')
INSTALL := -m pip install --quiet --disable-pip-version-check

.PHONY: run test test-compiled lint format bench peers clean

run: .venv/.run
	exec $(PURE)/psxsim serve $(ARGS)

test: .venv/.test
	$(PURE)/pytest $(ARGS)

test-compiled: .venv-compiled/.wheel
	$(COMPILED)/psxsim --version | grep compiled
	$(COMPILED)/pytest $(ARGS)

lint: .venv/.lint
	$(PURE)/ruff check .
	$(PURE)/ruff format --check .
	$(PURE)/mypy
	$(PURE)/lint-imports

format: .venv/.lint
	$(PURE)/ruff check --fix-only .
	$(PURE)/ruff format .

bench: .venv-compiled/.wheel
	$(COMPILED)/python benchmarks/run.py $(ARGS)

# The outside implementations that pip can install. Tests skip those that are missing.
peers: .venv/.peers

clean:
	rm -rf .venv .venv-compiled build dist *.egg-info

$(PURE)/python $(COMPILED)/python:
	$(PYTHON) -m venv $(patsubst %/bin,%,$(@D))

.venv/.run: pyproject.toml | $(PURE)/python
	$(PURE)/python $(INSTALL) --editable .
	touch $@

.venv/.%: pyproject.toml | $(PURE)/python
	$(PURE)/python $(INSTALL) --editable '.[$*]'
	touch $@

# A stale build folder would put deleted modules back in the wheel.
.venv-compiled/.wheel: pyproject.toml setup.py $(SOURCES) | $(COMPILED)/python
	rm -rf build
	@echo "Compiling, which takes a few minutes."
	$(COMPILED)/python $(INSTALL) '.[$(EXTRAS)]'
	rm -rf build
	touch $@
