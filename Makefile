PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet
# An editable install compiles nothing. Where Python may not write bytecode, every worker would.
COMPILE := $(BIN)/python -m compileall -q ctpcore plugins spec
# One more than the cores, since the tests of hangs and timeouts mostly wait.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() or 1, 8) + 1)')
PYTEST := pytest --numprocesses $(WORKERS) --dist worksteal
# The Pythons that pyproject.toml names, oldest first.
PYTHONS := $(shell sed -n 's/.*:: Python :: \(3\.[0-9]*\)".*/\1/p' pyproject.toml)
STATUS_WITHOUT_PYTHON ?= 1
# What an installation can break: each command and library once, the readers, and the platforms.
SHORT_SET := tests/test_installation.py tests/files tests/plugins/test_formats.py \
	tests/plugins/test_router.py tests/plugins/test_setups.py tests/prover/test_arithmetic.py \
	tests/workers/test_annotations.py tests/workers/test_consoles.py \
	tests/workers/test_cluster.py
# Whether the search and the prover catch every wrong plugin.
CATCHES := tests/spec/test_collection.py tests/spec/test_reach.py tests/spec/test_refutations.py \
	tests/prover/test_cases.py tests/prover/test_mutants.py tests/all_graphs/test_verdicts.py

.PHONY: demo test test-catches test-manual test-newest test-lowest lint docs

demo: .venv/.installed
	$(BIN)/ctp run topohub:sndlib/germany50 --from Flensburg --to Muenchen -k 4 \
		--adversary shortest-path --predictor noisy -p error=2
	$(BIN)/ctp check e-backtrack --budget 10

test: .venv/.installed-dev
	$(BIN)/$(PYTEST) $(addprefix --ignore=,tests/test_manual.py $(CATCHES))

test-catches: .venv/.installed-dev
	$(BIN)/$(PYTEST) $(CATCHES)

test-manual: .venv/.installed-dev
	$(BIN)/$(PYTEST) tests/test_manual.py

test-newest: VERSION = $(lastword $(PYTHONS))
test-newest: RESOLUTION = highest
test-lowest: VERSION = $(firstword $(PYTHONS))
test-lowest: RESOLUTION = lowest-direct
test-newest test-lowest: test-%: .venv/.installed-dev
	python=$$(.ci/find-python $(VERSION)) || exit $(STATUS_WITHOUT_PYTHON); \
	rm -rf .venvs/$* && $(BIN)/uv venv --python "$$python" .venvs/$* && \
	$(BIN)/uv pip install --python .venvs/$* --resolution $(RESOLUTION) --only-binary :all: \
		-e '.[test]' && \
	PYTHONDONTWRITEBYTECODE= .venvs/$*/bin/$(PYTEST) $(SHORT_SET)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed-dev
	$(BIN)/sphinx-build -q -n -W --keep-going -b html docs docs/_build/html
	@echo "Open docs/_build/html/index.html"

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(PIP) -e .
	$(COMPILE)
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(PIP) -e '.[dev]'
	$(COMPILE)
	touch $@ .venv/.installed
