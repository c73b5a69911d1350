PYTHON ?= python3
BIN := .venv/bin
PEERS := benchmarks/.envs
INSTALLED := .venv/.installed

.PHONY: book test lint bench download

book: $(INSTALLED)
	$(BIN)/hydrolib build

download: $(INSTALLED)
	$(BIN)/hydrolib download

test: $(INSTALLED)
	$(BIN)/pytest -n auto

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: download $(PEERS)/torch/.installed $(PEERS)/pyfume/.installed $(PEERS)/statsforecast/.installed
	for name in speed forecast_speed scale his_safety selection_level forecast_skill compare_memory; do \
	  echo "== $$name"; $(BIN)/python benchmarks/$$name.py || exit; \
	done

# Peers are no dependency of the book, and pyFUME pins an old numpy.
$(PEERS)/%/.installed: benchmarks/peers-%.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet -r $<
	touch $@

$(INSTALLED): pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '.[dev]'
	touch $@
