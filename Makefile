# Needs only Python 3.11 or later, make and a package index. Each target sets up what it uses.

PYTHON ?= python3
ARGS ?=
EXTRAS ?= test
# The tests of a group share a costly fixture, and so go to one process.
PARALLEL ?= --numprocesses=auto --maxprocesses=4 --dist=loadgroup

# .venv is an editable install, and so always pure Python. .venv-compiled holds a built wheel.
PURE := .venv/bin
COMPILED := .venv-compiled/bin
SOURCES := $(shell find exchange gateways psxsim config -type f -not -name '*.pyc')
INSTALL := -m pip install --quiet --disable-pip-version-check
# The second is how a newer pip pins what builds the wheel.
LOCKED := PIP_CONSTRAINT=constraints.txt PIP_BUILD_CONSTRAINT=constraints.txt

.PHONY: run run-compiled test test-compiled test-shipping test-oldest lock lint format
.PHONY: docs reference bench peers clean

run: .venv/.run
	exec $(PURE)/psxsim serve $(ARGS)

run-compiled: .venv-compiled/.wheel
	exec $(COMPILED)/psxsim serve $(ARGS)

test: .venv/.test
	$(PURE)/pytest $(PARALLEL) $(ARGS)

test-compiled: .venv-compiled/.wheel
	$(COMPILED)/psxsim --version | grep compiled
	$(COMPILED)/pytest $(PARALLEL) $(ARGS)

# The packages, the image's definition and the chart. Tests skip where a tool is missing.
test-shipping: .venv/.test .venv/.shipping
	$(PURE)/pytest tests/shipping $(ARGS)

# The lowest version of each dependency that pyproject.toml allows. It needs uv, as `lock` does.
test-oldest:
	rm -rf build
	uv venv --quiet --clear --python $(PYTHON) .venv-oldest
	PSXSIM_COMPILE=0 uv pip install --quiet --python .venv-oldest --resolution lowest-direct '.[test]'
	rm -rf build
	.venv-oldest/bin/pytest $(ARGS)

# Keeps the versions that still fit. ARGS=--upgrade moves them all.
lock:
	echo setuptools | uv pip compile pyproject.toml - --all-extras --universal --python-version 3.11 \
	    --quiet --no-annotate --custom-compile-command 'make lock' -o constraints.txt $(ARGS)

lint: .venv/.lint
	$(PURE)/ruff check .
	$(PURE)/ruff format --check .
	$(PURE)/mypy
	$(PURE)/lint-imports

format: .venv/.lint
	$(PURE)/ruff check --fix-only .
	$(PURE)/ruff format .

# The manual as a site, in site/. A broken link or anchor fails the build.
docs: .venv/.docs
	$(PURE)/zensical build --clean --strict

# Rewrites the pages of the manual that are generated from the code.
reference: .venv/.run
	$(PURE)/python -m tools.reference

bench: .venv-compiled/.wheel
	$(COMPILED)/python benchmarks/run.py $(ARGS)

# The outside implementations that pip can install. Tests skip those that are missing.
peers: .venv/.peers

clean:
	rm -rf .venv .venv-compiled .venv-oldest build dist site .cache *.egg-info

$(PURE)/python $(COMPILED)/python:
	$(PYTHON) -m venv $(patsubst %/bin,%,$(@D))

.venv/.run: pyproject.toml constraints.txt | $(PURE)/python
	$(LOCKED) $(PURE)/python $(INSTALL) --editable .
	touch $@

.venv/.%: pyproject.toml constraints.txt | $(PURE)/python
	$(LOCKED) $(PURE)/python $(INSTALL) --editable '.[$*]'
	touch $@

# A stale build folder would put deleted modules back in the wheel.
.venv-compiled/.wheel: pyproject.toml constraints.txt setup.py $(SOURCES) | $(COMPILED)/python
	rm -rf build
	@echo "Compiling, which takes about two minutes. 'make run' and 'make test' do without."
	$(LOCKED) $(COMPILED)/python $(INSTALL) '.[$(EXTRAS)]'
	rm -rf build
	touch $@
