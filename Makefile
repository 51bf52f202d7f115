# Each target builds the environment in .venv first. `make test EXTRAS=dev` adds the peers and checkers.
PYTHON ?= python3
EXTRAS ?= test
EFFORT ?= 20
READY := .venv/ready-$(EXTRAS)

.PHONY: study test relations environment lint docs benchmarks

study: $(READY)
	.venv/bin/rsa-study run $(STUDY)

test: $(READY)
	.venv/bin/pytest --numprocesses auto --maxprocesses 4

# The drawn tests with EFFORT times the examples, new ones at every run, and every setting in every kind.
relations: $(READY)
	RSA_STUDY_EFFORT=$(EFFORT) .venv/bin/pytest tests/relations --numprocesses auto --maxprocesses 4

environment: $(READY)

lint: .venv/ready-dev
	.venv/bin/ruff check .
	.venv/bin/ruff format --check .
	.venv/bin/snakefmt --check Snakefile rules
	.venv/bin/mypy

docs: $(READY)
	.venv/bin/python docs/generate.py
	.venv/bin/python docs/illustrate.py

benchmarks: .venv/ready-dev
	.venv/bin/python benchmarks/kernels.py
	.venv/bin/python benchmarks/scale.py
	.venv/bin/python benchmarks/points.py
	.venv/bin/python benchmarks/models.py
	.venv/bin/python benchmarks/edits.py
	.venv/bin/python benchmarks/estimates.py

.venv/ready-%: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed: make PYTHON=python3.11" * (sys.version_info < (3, 11)) or 0)'
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --constraint constraints.txt --editable '.[$*]'
	touch $@ .venv/ready-test
