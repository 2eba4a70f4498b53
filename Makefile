PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The peers have pins of their own, so the benchmarks have an environment of their own.
BENCH_VENV ?= $(VENV)/bench
DEBIAN_TEX := texlive-latex-base texlive-latex-recommended texlive-pictures lmodern
HAS_TEX := $(BIN)/python -c 'from derive.typeset.engine import find_engine; find_engine()' 2>/dev/null

.PHONY: pdfs test bench tex clean
# Two pips must not install into one environment at once.
.NOTPARALLEL:

pdfs: tex
	$(BIN)/derive build $(filter-out problems/lectures %.toml,$(wildcard problems/*)) -o build
	$(BIN)/derive build problems/lectures --layout lecture -o build

test: $(VENV)/installed-for-tests tex
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadgroup

# docs/benchmarks.md explains ONLY, CASES and TENFOLD.
bench: $(BENCH_VENV)/installed tex
	$(BENCH_VENV)/bin/python tests/benchmarks $(ONLY) $(if $(CASES),--cases "$(CASES)") $(if $(TENFOLD),--tenfold)

# Does nothing where the embedded engine runs, or where another TeX is installed.
# The import comes first so that a broken installation is not mistaken for a missing TeX.
# pip compiles what it installs, but not an editable checkout, and PYTHONDONTWRITEBYTECODE keeps Python from doing so.
tex: $(VENV)/installed
	@$(BIN)/python -m compileall -q derive
	@$(BIN)/python -c 'import derive.typeset.engine'
	@if ! $(HAS_TEX) && command -v apt-get >/dev/null; then \
		root=; [ "$$(id -u)" = 0 ] || root="sudo -n"; \
		if $$root true 2>/dev/null; then \
			echo "The embedded TeX does not run on this machine: installing Debian's."; \
			$$root apt-get update -qq; \
			$$root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $(DEBIAN_TEX); \
		fi; \
	fi; \
	$(HAS_TEX) || { \
		echo "The embedded TeX does not run on this machine. Install one, then run make again:"; \
		echo "  Debian, Ubuntu: sudo apt-get install $(DEBIAN_TEX)"; \
		echo "  Elsewhere:      TeX Live, with pdflatex on the PATH and the collections latex, latexrecommended,"; \
		echo "                  pictures and fontsrecommended"; \
		exit 1; \
	} >&2

clean:
	rm -rf build

# pip is the target because a venv that failed half-way has a python and no pip.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "derive needs Python 3.11 or later: name one, as in make PYTHON=python3.12" >&2; exit 1; }
	@$(PYTHON) -m venv $(VENV) || \
		{ echo "Could not make $(VENV). On Debian or Ubuntu: sudo apt-get install python3-venv" >&2; exit 1; }

$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/installed-for-tests: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable '.[test]'
	@touch $@ $(VENV)/installed

$(BENCH_VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m venv $(BENCH_VENV)
	$(BENCH_VENV)/bin/python -m pip install --quiet --editable '.[bench]'
	@touch $@
