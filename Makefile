# `make book` and `make test` set up their own environment in .venv.
# In an environment that is already active, such as conda's, add VENV= to use that one.
PYTHON ?= python3
VENV ?= .venv
NOTEBOOKS ?= notebooks

PY := $(if $(VENV),$(VENV)/bin/python,$(PYTHON))
READY := $(if $(VENV),$(VENV)/ready)
# The notebooks' kernels must import this checkout, from this environment.
export PYTHONPATH := $(CURDIR)
export PATH := $(if $(VENV),$(abspath $(VENV))/bin:)$(PATH)
# The checks run side by side, and their matrices are too small to gain from threads.
CHECK := OMP_NUM_THREADS=1 $(PY) -m pytest -q -n auto --maxprocesses 4

.PHONY: book test notebooks html browse lint bench clean

book: notebooks
	$(MAKE) html

test: lint
	$(CHECK) --dist loadfile --nbval --nbval-current-env --ignore tests/browser/test_book.py \
		relmodels tests $(NOTEBOOKS)

notebooks: $(READY)
	$(CHECK) --dist loadfile --nbval --nbval-current-env $(NOTEBOOKS)

html: $(READY)
	rm -rf _build
	$(PY) -c "from jupyter_book.cli.main import main; main()" build . --warningiserror --keep-going --quiet

browse: $(READY)
	$(CHECK) -rs tests/browser/test_book.py

lint: $(READY)
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

$(VENV)/ready: requirements.txt pyproject.toml
	@$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Python 3.11 or later is needed: make PYTHON=python3.11')"
	$(PYTHON) -m venv $(VENV)
	$(PY) -m pip install --quiet -r requirements.txt
	$(PY) -m pip install --quiet --no-deps -e .
	@# Matplotlib announces its font cache on first use, which nbval would take for a change.
	$(PY) -c "import matplotlib.font_manager"
	touch $@

bench: $(READY)
	$(PY) -m pip install --quiet -r requirements.txt -e ".[bench]"
	$(PY) -m benchmarks $(BENCH)

clean:
	rm -rf _build dist
