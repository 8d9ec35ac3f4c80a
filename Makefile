BIN := .venv/bin
# The tests start a hundred processes, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run setup test test-slow lint sketches reference benchmark campaign tables clean

run: setup
	$(BIN)/stopelab onset examples/barricade.toml

setup: .venv/ready

.venv/ready: pyproject.toml constraints.txt scripts/setup.sh scripts/system.sh
	bash scripts/setup.sh

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: lint
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 -m 'not slow and not ranks'
	$(BIN)/pytest -m 'ranks and not slow'

test-slow: setup
	$(BIN)/pytest -m slow

sketches: setup
	$(BIN)/python -m scripts.sketches

reference: setup
	$(BIN)/python -m scripts.reference

benchmark: setup
	$(BIN)/python benchmarks/speed.py $(if $(SLOPE),--slope '$(SLOPE)')

campaign: setup
	$(BIN)/python benchmarks/campaign.py

tables: setup
	$(BIN)/python benchmarks/closed_forms.py
	$(BIN)/python benchmarks/onset.py
	$(BIN)/python benchmarks/seepage.py
	$(BIN)/python benchmarks/shotcrete.py
	$(BIN)/python benchmarks/table_5_1.py
	$(BIN)/python benchmarks/stopes.py
	$(BIN)/python benchmarks/large_model.py

clean:
	rm -rf .venv .venv-peers build dist *.egg-info .*_cache .hypothesis
