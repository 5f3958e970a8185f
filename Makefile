PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-old-sqlite lint install

# The daemon, on a copy of examples/, with their vocabulary and with reviewing switched on. Drop files
# into .demo/papers, or edit .demo/vocabulary.ttl, while it runs. Delete .demo to start again.
PORT ?= 8765
DEMO := $(BIN)/keadaemon --db .demo/index.db

demo: $(VENV)/.has-core .demo/review-token
	@echo 'Search:   http://127.0.0.1:$(PORT)/search?q=automatic+indexing'
	@echo 'Subjects: http://127.0.0.1:$(PORT)/subjects'
	@echo "Review:   http://127.0.0.1:$(PORT)/review  (sign in with $$(cat .demo/review-token))"
	@echo 'In another terminal: $(DEMO) query "author:Farrowdale"'
	@echo 'Press Ctrl-C to stop.'
	@exec $(DEMO) --config .demo/config.toml run .demo/papers --port $(PORT) $(ARGS)

.demo/review-token: | $(BIN)/pip
	@mkdir -p .demo/papers
	@cp -R examples/. .demo/papers
	@mv .demo/papers/vocabulary.ttl .demo/
	@printf 'vocabulary = "vocabulary.ttl"\n\n[web]\nreview_token_file = "review-token"\n' > .demo/config.toml
	@umask 077; $(BIN)/python -c 'import secrets; print(secrets.token_hex(12))' > $@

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
