# Each target builds the environment it needs, from nothing but Python 3.11+ and make.
# Flags go in ARGS: make serve ARGS="--port 5007", make test ARGS="-k reader".

PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt
PYTEST := -m pytest --numprocesses auto --maxprocesses 4
OLDEST := $(VENV)-oldest

# Some container images set this, and every process would then compile what it imports again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: serve lab test lint test-oldest bench constraints

serve: $(VENV)/.installed
	$(BIN)/python -m synthdash serve $(ARGS)

lab: $(VENV)/.installed-lab
	$(BIN)/python -m jupyterlab --ServerApp.root_dir=. --LabApp.default_url=/lab/tree/notebooks/1-pairing.ipynb $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	$(BIN)/python $(PYTEST) $(ARGS)

# The numeric and reader tests, on the oldest releases that pyproject.toml allows. The warning
# filters there name Panel, which is not installed. These fail where pandas 2 differs from pandas 3.
# The longest searches and the large cases are left to `make test`, to keep CI short.
test-oldest: $(OLDEST)/.installed
	$(OLDEST)/bin/python $(PYTEST) -o filterwarnings=ignore::synthdash.SynthdashWarning \
		-W error::FutureWarning -W error::pandas.errors.SettingWithCopyWarning \
		--ignore-glob '*/test_reference.py' --ignore-glob '*/test_real_files.py' \
		--ignore tests/pairing/test_properties.py --ignore tests/pairing/solvers/test_solvers.py \
		-k 'not less_important_controls' \
		$(foreach package,core numerics crosstabs fitting assembly enrichment pairing placement \
			io/readers io/tasks io/intake,synthdash/$(package) tests/$(package)) \
		tests/io/test_files.py tests/io/export/test_tables.py::test_any_text_comes_back $(ARGS)

bench: $(VENV)/.installed-dev
	$(BIN)/python benchmarks/pairing.py
	$(BIN)/python benchmarks/fitting.py $(ARGS)
	$(BIN)/python benchmarks/fitting_conflicts.py
	$(BIN)/python benchmarks/fitting_intervals.py
	$(BIN)/python benchmarks/town.py
	$(BIN)/python benchmarks/enrichment.py
	$(BIN)/python benchmarks/enrichment_brackets.py
	$(BIN)/python benchmarks/matching.py
	$(BIN)/python benchmarks/destinations.py
	$(BIN)/python benchmarks/assembly.py
	$(BIN)/python benchmarks/melbourne.py
	$(BIN)/python benchmarks/homes.py
	$(BIN)/python benchmarks/population.py
	$(BIN)/python benchmarks/repaint.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/exports.py
	$(BIN)/python benchmarks/workshop.py

# Pins the newest releases and the oldest, for every system. uv has an environment of its own.
UPGRADE ?= --upgrade
COMPILE := $(VENV)-uv/bin/uv pip compile pyproject.toml --universal --python-version 3.11 \
	--no-annotate --custom-compile-command "make constraints" --quiet
constraints:
	$(PYTHON) -m venv $(VENV)-uv
	$(VENV)-uv/bin/python -m pip install --quiet --upgrade uv
	$(COMPILE) --extra dev --output-file constraints.txt $(UPGRADE)
	printf '%s\n' panel holoviews bokeh | $(COMPILE) --extra parquet --extra spss --extra test \
		--excludes - --resolution lowest-direct --output-file constraints-oldest.txt $(UPGRADE)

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

# Most of these modules are never imported, so each is compiled when it first is.
$(VENV)/.installed-dev: pyproject.toml $(VENV)/.backend
	$(INSTALL) --no-compile --no-build-isolation --editable ".[dev]"
	touch $(VENV)/.installed $(VENV)/.installed-lab $@

# The tests import synthdash from the checkout, so this environment holds only the pinned releases.
$(OLDEST)/.installed: constraints-oldest.txt
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 13) or sys.exit("numpy 1.26 and synthdash together need Python 3.11 or 3.12. Name one: make test-oldest PYTHON=python3.11")'
	$(PYTHON) -m venv --clear $(OLDEST)
	$(OLDEST)/bin/python -m pip install --no-deps --no-compile --requirement constraints-oldest.txt
	touch $@
