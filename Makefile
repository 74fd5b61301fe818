PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
LOWEST := .venv-lowest
# Between them, these use every dependency.
LOWEST_TESTS := tests/promises/test_checkpoints.py tests/promises/test_names.py \
	tests/promises/test_run_files.py tests/promises/test_sweeps.py \
	tests/data/sources tests/data/reader/test_reader.py tests/server/test_session.py \
	tests/base/test_kernels.py::test_an_id_past_the_end_is_an_error_and_not_a_crash \
	tests/cli/test_resume.py::test_run_json_repeats_a_run_and_exports_open_in_other_tools \
	tests/experiments/sweep/test_missing_values.py \
	tests/experiments/test_order_study.py::test_conclusions_come_from_the_runs \
	tests/experiments/sweep/test_sweep.py::test_dask_gives_the_same_with_no_shared_disk_though_a_worker_is_killed \
	tests/test_project.py::test_help_and_version_answer_without_importing_mesa \
	tests/test_project.py::test_a_missing_argument_is_named

# The tests start Kintown many times, and each start would compile its source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run serve test test-thorough test-lowest test-mesa lint validate docs

run: $(VENV)/installed
	$(BIN)/kintown run $(ARGS)

serve: $(VENV)/installed
	$(BIN)/kintown serve $(ARGS)

test: $(VENV)/installed-dev
	$(PYTEST) $(ARGS)

test-thorough: $(VENV)/installed-dev
	$(PYTEST) -m 'thorough and not slow' $(ARGS)

test-lowest: $(LOWEST)/installed
	$(LOWEST)/bin/pytest -m 'not slow' --disable-warnings $(LOWEST_TESTS) $(ARGS)

# It needs Python 3.12 or later, as Mesa does from 3.4.
test-mesa: $(VENV)/installed-dev
	$(BIN)/python tests/mesa_versions.py

validate: $(VENV)/installed-dev
	$(PYTEST) -m slow $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright --pythonpath $(BIN)/python

docs: $(VENV)/installed
	$(BIN)/python docs/update.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/installed

# Made afresh, since an installer keeps any version that it finds good enough.
$(LOWEST)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct --editable ".[cluster]"
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) hypothesis openpyxl playwright pytest
	touch $@
