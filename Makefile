PORT ?= 8000
PYTHON ?= python3 python3.13 python3.12 python3.11
BIN := .venv/bin
INSTALLED := .venv/.installed
GENERATORS := .venv/generators

.PHONY: install run test lint bench generators

install: $(INSTALLED)

run: install
	@exec $(BIN)/chainplan demo examples/network.json --port $(PORT)

test: install
	@$(BIN)/python -m compileall -q app worker chainplan migrations
	$(BIN)/chainplan compile
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

bench: install
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[benchmarks]"
	@$(BIN)/python -m benchmarks $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

generators: $(GENERATORS)/.installed

$(GENERATORS)/.installed: $(wildcard tests/generated/tools/*) | $(BIN)/pip
	$(BIN)/python -m venv --without-pip $(GENERATORS)
	$(BIN)/python -m pip --python $(GENERATORS)/bin/python install --quiet --disable-pip-version-check \
		--requirement tests/generated/tools/requirements.txt
	cp tests/generated/tools/package*.json $(GENERATORS)
	cd $(GENERATORS) && npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Chainplan and its dependencies into .venv"
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable ".[dev]"
	@touch $@

$(BIN)/pip:
	@for python in $(PYTHON); do \
		if "$$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then \
			echo "$$python -m venv .venv"; exec "$$python" -m venv .venv; \
		fi; \
	done; \
	found=$$($(firstword $(PYTHON)) --version 2>&1) || found="not installed"; \
	echo "Chainplan needs Python 3.11 or newer, and $(firstword $(PYTHON)) is $$found." >&2; \
	echo "Install a newer one, or name it: make install PYTHON=/path/to/python3.11" >&2; \
	exit 1
