PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-old-sqlite lint install

# The daemon, on a copy of examples/, with their vocabulary. Drop files into .demo/papers, or edit
# .demo/vocabulary.ttl, while it runs.
demo: $(VENV)/.has-core
	@mkdir -p .demo
	@test -d .demo/papers || cp -R examples .demo/papers
	@test -f .demo/config.toml || { \
		cp examples/vocabulary.ttl .demo/ && rm -f .demo/papers/vocabulary.ttl && \
		echo 'vocabulary = "vocabulary.ttl"' > .demo/config.toml; }
	@echo 'In another terminal: $(BIN)/keadaemon --db .demo/index.db query "cut elimination"'
	@echo '                     $(BIN)/keadaemon --db .demo/index.db subjects'
	exec $(BIN)/keadaemon --db .demo/index.db --config .demo/config.toml run .demo/papers $(ARGS)

test: $(VENV)/.has-test
	$(BIN)/pytest -n 2 --dist worksteal $(ARGS)

# The tests that reach SQL, on SQLite 3.34.0, 3.37.2 and 3.44.2, which it builds the first time.
test-old-sqlite: $(VENV)/.has-test
	PYTHON=$(BIN)/python bash .ci/old-sqlite $(ARGS)

lint: $(VENV)/.has-lint $(VENV)/.has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Everything, the benchmarks' baselines included.
install: $(VENV)/.has-test $(VENV)/.has-lint $(VENV)/.has-benchmark

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-core: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	@touch $@
