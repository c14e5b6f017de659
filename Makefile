# Each target sets up what it needs in .venv. All it takes is Python 3.11 or later, and Rust.

PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$p -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$p && break; done)
BIN := .venv/bin
SOURCES := pyproject.toml Cargo.toml Cargo.lock $(shell find rust -name '*.rs' -o -name Cargo.toml)

.PHONY: run install dev test test-slow lint bench paper clean

run: install  ## Measure H0 from the quad PG 1115+080
	$(BIN)/pixrs fit examples/pg1115.json --models 1000

install: .venv/.installed  ## Set up .venv/bin/pixrs

dev: .venv/.dev  ## The same, with the extras and the tools for testing

test: dev  ## The Rust and Python tests
	cargo test --quiet
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

test-slow: dev  ## Long statistical runs, and installs from each kind of package
	$(BIN)/pytest -q -m slow

lint: dev  ## ruff, mypy, rustfmt and clippy
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	cargo fmt --all --check
	PYO3_PYTHON=$(CURDIR)/$(BIN)/python cargo clippy --quiet --workspace --all-targets -- -D warnings

bench: dev  ## The engine beside its baselines
	cargo bench --quiet
	$(BIN)/python benches/engine

paper: dev  ## Redo the experiments of Coles (2008)
	$(BIN)/python examples/paper -o figures

clean:
	rm -rf .venv target python/pixrs/_core.*so

$(BIN)/python:
	@test -n "$(PYTHON)" || { echo "pixrs needs Python 3.11 or later: https://www.python.org"; exit 1; }
	@command -v cargo >/dev/null || { echo "pixrs needs Rust: https://rustup.rs"; exit 1; }
	$(PYTHON) -m venv .venv

.venv/.dev: EXTRAS := [dev]
.venv/.installed .venv/.dev: $(SOURCES) | $(BIN)/python
	@echo "Building pixrs. The first time takes a few minutes."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.$(EXTRAS)'
	@# On all cores and without the libraries' own tests, this is far quicker than pip's compiling.
	@$(BIN)/python -W ignore -m compileall -qq -j 0 -x '/tests/' python .venv/lib || true
	@touch .venv/.installed $@
