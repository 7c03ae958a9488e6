# Each target builds the environment it needs, from nothing but Python 3.11+ and make.
# Flags go in ARGS: make serve ARGS="--port 5007", make test ARGS="-k reader".

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt

.PHONY: serve lab test bench constraints

serve: $(VENV)/.installed
	$(BIN)/python -m synthdash serve $(ARGS)

lab: $(VENV)/.installed-lab
	$(BIN)/python -m jupyterlab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks/1-pairing.ipynb $(ARGS)

test: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(ARGS)

bench: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/pairing.py
	$(BIN)/python benchmarks/fitting.py $(ARGS)
	$(BIN)/python benchmarks/fitting_conflicts.py
	$(BIN)/python benchmarks/town.py
	$(BIN)/python benchmarks/enrichment.py
	$(BIN)/python benchmarks/assembly.py
	$(BIN)/python benchmarks/repaint.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/workshop.py

# Pins the newest releases, for every system and Python. uv has an environment of its own.
UPGRADE ?= --upgrade
constraints:
	$(PYTHON) -m venv $(VENV)-uv
	$(VENV)-uv/bin/python -m pip install --quiet --upgrade uv
	$(VENV)-uv/bin/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-annotate --custom-compile-command "make constraints" --quiet \
		--output-file constraints.txt $(UPGRADE)

# pip is the last thing that venv adds, so a half-made environment is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("synthdash needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

# An isolated build would fetch the newest backend, whatever the constraints say.
$(VENV)/.backend: constraints.txt | $(BIN)/pip
	$(INSTALL) hatchling editables
	touch $@

$(VENV)/.installed: pyproject.toml $(VENV)/.backend
	$(INSTALL) --no-build-isolation --editable .
	touch $@

$(VENV)/.installed-lab: pyproject.toml $(VENV)/.backend
	$(INSTALL) --no-build-isolation --editable ".[lab]"
	touch $(VENV)/.installed $@

$(VENV)/.installed-dev: pyproject.toml $(VENV)/.backend
	$(INSTALL) --no-build-isolation --editable ".[dev]"
	touch $(VENV)/.installed $(VENV)/.installed-lab $@
