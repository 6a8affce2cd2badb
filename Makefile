PYTHON ?= python3
BIN := .venv/bin
NEED := sh scripts/need-packages

TO_RUN := build-essential python3-dev python3-venv python3-tk tesseract-ocr tesseract-ocr-eng fonts-dejavu-core
TO_LINT := eslint node-typescript
TO_TEST := chromium chromium-driver desktop-file-utils djvulibre-bin epubcheck firefox-esr git jbigkit-bin mupdf-tools
TO_TEST += openbox poppler-utils qpdf shared-mime-info webkit2gtk-driver xauth xdg-utils xdotool xvfb
TO_TEST += fonts-wqy-zenhei libjxl-tools tesseract-ocr-chi-sim tesseract-ocr-fra tesseract-ocr-heb tesseract-ocr-rus
TO_BENCH := djvulibre-bin ghostscript jbigkit-bin minidjvu time
VIEWER := codec/ebk_codec/viewer
KERNELS := $(wildcard cext/ebk_cext/*.pyx cext/ebk_cext/*.pxd cext/ebk_cext/*.pxi cext/ebk_cext/*.h)
# Tests and benchmarks start ebk many times, and it should not be compiled anew each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench gate fuzz installs clean

demo: .venv/installed
	rm -rf demo
	$(BIN)/python -m tests.sample demo/scans
	$(BIN)/ebk encode demo/scans -o demo/sample.ebk --title "Sample book"
	$(BIN)/ebk decode demo/sample.ebk -o demo/pages --pages 6
	$(BIN)/ebk export demo/sample.ebk -o demo/sample.html
	@if [ -n "$$DISPLAY$$WAYLAND_DISPLAY" ]; then $(BIN)/ebk-reader demo/sample.ebk; \
	else echo "There is no display here; read the book with: $(BIN)/ebk-reader demo/sample.ebk"; fi

test: lint
	$(NEED) $(TO_TEST)
	@# Debian has no veraPDF. Without it, one test skips.
	-test -e .venv/verapdf/bin/verapdf || ! command -v micromamba || micromamba create -qy -p $(CURDIR)/.venv/verapdf -c conda-forge verapdf
	PATH="$$PATH:$(CURDIR)/.venv/verapdf/bin" $(BIN)/pytest -q -n auto

# A Node that is not Debian's own does not look where Debian keeps eslint's modules.
# Its usual formatter needs a package that Debian only recommends.
lint: .venv/tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy spec/decoder
	$(NEED) $(TO_LINT)
	NODE_PATH=/usr/share/nodejs eslint -f unix -c $(VIEWER)/.eslintrc.json $(VIEWER) tests/browser
	tsc -p $(VIEWER)/jsconfig.json

bench: .venv/tools .venv/peers/bin/ocrmypdf
	$(NEED) $(TO_BENCH)
	$(BIN)/pip install -q matplotlib
	PATH="$$PATH:$(CURDIR)/.venv/peers/bin" $(BIN)/python -m tests.benchmarks.peers $(if $(FOLDER),"$(FOLDER)") $(FLAGS)
	PATH="$$PATH:$(CURDIR)/.venv/peers/bin" $(BIN)/python -m tests.benchmarks.illustrated

# NAMES chooses among the cases, and FLAGS=--update stores their figures.
gate: .venv/tools
	$(BIN)/python -m tests.benchmarks.gate $(NAMES) $(FLAGS)

# Peers with dependencies and licences of their own get an environment of their own.
.venv/peers/bin/ocrmypdf: | .venv/tools
	$(PYTHON) -m venv .venv/peers
	.venv/peers/bin/pip install -q archive-pdf-tools ocrmypdf

# TARGETS chooses among the parsers, and SECONDS is the time for each.
fuzz: .venv/tools
	$(NEED) clang llvm
	$(BIN)/pip install -q "atheris>=3.0"
	$(BIN)/python -m tests.fuzz $(TARGETS) $(if $(SECONDS),--seconds $(SECONDS))

installs: .venv/tools
	$(NEED) djvulibre-bin git
	PYTHON=$(PYTHON) sh scripts/check-installs $(WAYS)

clean:
	rm -rf .venv build demo dist cext/ebk_cext/*.c cext/ebk_cext/*.so

.venv/installed: pyproject.toml setup.py $(KERNELS)
	$(NEED) $(TO_RUN)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e .
	touch $@

.venv/tools: pyproject.toml setup.py $(KERNELS)
	$(NEED) $(TO_RUN)
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install -q -e ".[dev]"
	@# Its own list of dependencies would hold Pillow back.
	$(BIN)/pip install -q --no-deps "iiif-prezi3~=3.1"
	touch $@ .venv/installed
