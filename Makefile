PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST := $(VENV)-lowest
PYTEST ?= --numprocesses 3 --dist loadfile --no-loadscope-reorder
INSTALLER ?= $(BIN)/pip install --quiet
LOCK := uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate

.PHONY: serve test test-lowest lint format check-image check-wheel benchmark fuzz lock

serve: $(VENV)/.runtime  ## Serve the demo on 127.0.0.1:8000
	$(BIN)/curvecast serve --demo

# The import compiles once what every worker would. A third worker runs while another waits.
test: $(VENV)/.dev  ## Run every test
	$(BIN)/python -c 'import tests.servers.preloaded'
	$(BIN)/pytest $(PYTEST)

# Only what the package needs is held down: the tools of `dev` have no lower bounds.
test-lowest:  ## Run every test on the oldest versions that pyproject.toml allows (needs uv)
	uv venv --quiet --clear --python 3.11 $(LOWEST)
	uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct pyproject.toml -o $(LOWEST)/pins.txt
	uv pip install --quiet --python $(LOWEST) -r $(LOWEST)/pins.txt --group dev --editable .
	$(LOWEST)/bin/python -c 'import tests.servers.preloaded'
	$(LOWEST)/bin/pytest $(PYTEST) -W ignore::DeprecationWarning

lint: $(VENV)/.dev  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: $(VENV)/.dev  ## Mend what ruff can
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

check-image:  ## Carry out the Dockerfile with no Docker: build the wheel, install it and serve
	$(PYTHON) .ci/check_image.py

check-wheel: $(VENV)/.dev  ## Build the wheel, install it outside the checkout and use it there
	rm -rf dist
	$(BIN)/python -m build --wheel
	PYTHON=$(PYTHON) bash .ci/check-install "$$PWD"/dist/*.whl

benchmark: $(VENV)-benchmarks/.ready  ## Run one of benchmarks/, as in: make benchmark NAME=live_trial ARGS=--shapes
	$(VENV)-benchmarks/bin/python -m benchmarks.$(NAME) $(ARGS)

# atheris has wheels for Linux on x86 only, so it is in no lock file.
fuzz: $(VENV)-benchmarks/.ready  ## Fuzz a parser, as in: make fuzz NAME=lines ARGS=-max_total_time=60
	$(VENV)-benchmarks/bin/pip install --quiet atheris==3.0.0
	$(VENV)-benchmarks/bin/python -m benchmarks.fuzzing $(NAME) $(ARGS)

lock:  ## Pin what pyproject.toml asks for (needs uv)
	$(LOCK) pyproject.toml -o requirements/runtime.txt
	$(LOCK) --group dev -c requirements/runtime.txt -o requirements/dev.txt
	$(LOCK) pyproject.toml --group benchmarks -o requirements/benchmarks.txt
	$(LOCK) --group mlforecast -o requirements/mlforecast.txt

$(VENV)/.runtime: pyproject.toml requirements/runtime.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALLER) -r requirements/runtime.txt
	$(INSTALLER) --no-deps --editable .
	touch $@

$(VENV)/.dev: $(VENV)/.runtime requirements/dev.txt
	$(INSTALLER) -r requirements/dev.txt
	touch $@

$(VENV)-benchmarks/.ready: pyproject.toml requirements/benchmarks.txt
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/pip install --quiet -r requirements/benchmarks.txt
	$(@D)/bin/pip install --quiet --no-deps --editable .
	touch $@
