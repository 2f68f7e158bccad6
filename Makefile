PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
SOURCES := --ignore=.venv --ignore=tests --ignore=benchmarks

.PHONY: run setup setup-dev test lint drill messages pins

run: setup
	@exec $(BIN)/crcc demo

setup: .venv/.installed

setup-dev: .venv/.installed-dev

test: setup-dev
	$(BIN)/python -m pytest --numprocesses=auto --maxprocesses=4 --dist=loadfile

drill: setup-dev
	$(BIN)/python -m benchmarks.drill --faults 36 --seed 1

lint: setup-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	CRCC_SECRET_KEY=lint $(BIN)/mypy
	$(BIN)/lint-imports

# Needs GNU gettext. The compiled catalogue is committed, so that running needs none.
messages: setup
	$(BIN)/python -m django makemessages --locale=es --no-location --no-obsolete --no-wrap $(SOURCES)
	msgfmt --check --statistics --output-file=locale/es/LC_MESSAGES/django.mo locale/es/LC_MESSAGES/django.po

# Pins the newest versions that pyproject.toml allows.
pins:
	$(PYTHON) -m venv --clear .venv/pins
	.venv/pins/bin/python -m pip install --quiet --editable .
	.venv/pins/bin/python -m pip freeze --exclude-editable > requirements.txt
	.venv/pins/bin/python -m pip install --quiet --editable '.[dev]'
	.venv/pins/bin/python -m pip freeze --exclude-editable | grep -vxFf requirements.txt > requirements-dev.txt
	rm -r .venv/pins

.venv/.installed: pyproject.toml requirements.txt
	@$(PYTHON) -I portal/supported.py
	@echo "Installing into .venv…"
	@$(BIN)/python -m pip --version >/dev/null 2>&1 || $(PYTHON) -m venv .venv
	@$(PIP) --requirement requirements.txt --editable .
	@touch $@

.venv/.installed-dev: .venv/.installed requirements-dev.txt
	@$(PIP) --requirement requirements-dev.txt
	@touch $@
