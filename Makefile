# `make help` lists the targets; docs/using/install.md describes the variables.

PREFIX ?= $(HOME)/.local
NS3_PREFIX ?=
JOBS ?= $(shell nproc)
WERROR ?= OFF
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
# The campaigns need Python 3.11. For the rest, any python3 will do.
PYTHON ?= $(shell for p in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$p -c 'import tomllib' 2>/dev/null && echo $$p && exit; done; echo python3)

# A path as one absolute word for the shell. A ~ after = reaches make unexpanded from some shells.
absolute = "$$(realpath -ms -- "$$(printf %s '$(1)' | sed "s|^~/|$$HOME/|")")"

DEPS := .deps
VENV := $(DEPS)/venv
VENV_PYTHON := $(CURDIR)/$(VENV)/bin/python
PIP_INSTALL := $(VENV)/bin/python -m pip install --quiet --disable-pip-version-check

WHEEL_VERSION := 3.44.post0
ifeq ($(NS3_PREFIX),)
NS3 := $(DEPS)/ns3-$(WHEEL_VERSION)
NEEDS_NS3 := $(NS3)/LICENSE
BUILD ?= build/wheel
else
NS3 := $(NS3_PREFIX)
BUILD ?= build/prefix$(shell printf %s $(call absolute,$(NS3)) | tr -c 'A-Za-z0-9._' -)
endif

# The system's CMake if it is 3.20 or later, else one from PyPI.
ifeq ($(shell cmake --version 2>/dev/null | grep -E 'version (3\.[2-9][0-9]|[4-9]\.)'),)
CMAKE := $(VENV)/bin/cmake
NEEDS_CMAKE := $(VENV)/cmake.done
else
CMAKE := cmake
endif

BMLRP := $(CARGO_TARGET_DIR)/release/bmlrp
# Put before a command, this lets it find the programs built here and the Python packages.
RUN := PATH=$(call absolute,$(BUILD)/bin):$(call absolute,$(CARGO_TARGET_DIR)/release):"$$PATH" \
	BMLRP_PYTHON="$(VENV_PYTHON)"
PYTEST := $(RUN) NS3_PREFIX='$(NS3_PREFIX)' BUILD='$(BUILD)' $(VENV)/bin/python -m pytest

# CMake and cargo run their own jobs in parallel, and two pips must not share a venv.
.NOTPARALLEL:
.PHONY: all help module command configure toolchain compare campaign bench install package \
	test test-rust test-module test-ns3 header lint format fuzz clean distclean
MAKEFLAGS += --no-print-directory

all: module command ## Build the ns-3 module, the examples and the bmlrp command

help: ## List these targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' Makefile | expand -t 14

# It builds only what it runs, while pip works.
compare: configure ## Compare BMLRP with its peers: a table, a report and a replay
	@$(MAKE) --silent $(VENV)/campaigns.done & pip=$$!; \
		$(CMAKE) --build $(BUILD) --parallel $(JOBS) --target bmlrp-compare; \
		built=$$?; wait $$pip && exit $$built
	@$(RUN) lab/python/bmlrp-campaign examples/campaigns/compare.yaml $(ARGS)

ifneq ($(filter campaign,$(MAKECMDGOALS)),)
$(if $(CONFIG),,$(error name the campaign's file: make campaign CONFIG=examples/campaigns/speed.yaml))
endif
campaign: all $(VENV)/campaigns.done ## Run the campaign in CONFIG=file
	@$(RUN) lab/python/bmlrp-campaign $(call absolute,$(CONFIG)) $(ARGS)

.PHONY: check
check: configure command $(VENV)/campaigns.done ## Hold a protocol change against the floors, in minutes
	@$(CMAKE) --build $(BUILD) --parallel $(JOBS) --target bmlrp-compare
	@$(RUN) PYTHONPATH=lab/python $(VENV)/bin/python -m bmlrp_campaign.bench.floors $(ARGS)

bench: all $(VENV)/campaigns.done ## Run the benchmark, and rewrite the tables of the docs
	@$(RUN) PYTHONPATH=lab/python $(VENV)/bin/python -m bmlrp_campaign.bench $(PARTS) $(ARGS)

.PHONY: paper speed
PROGRAMS := --programs $(call absolute,$(CARGO_TARGET_DIR)/release)
paper: toolchain $(VENV)/campaigns.done ## Test the paper's claims, and refresh docs/reference/paper.md
	@$(CARGO) build --locked --release --package bmlrp-sim --bins --example theorems
	@PYTHONPATH=lab/python $(VENV)/bin/python -m bmlrp_campaign.paper $(PROGRAMS) $(PARTS) $(ARGS)

speed: command $(VENV)/campaigns.done ## Time the bmlrp command, and refresh docs/using/command.md
	@PYTHONPATH=lab/python $(VENV)/bin/python -m bmlrp_campaign.paper.speed $(PROGRAMS) $(PARTS) $(ARGS)

INSTALLED = "$(DESTDIR)"$(call absolute,$(PREFIX))
install: all ## Install everything under PREFIX=folder
	$(CMAKE) --install $(BUILD) --prefix $(call absolute,$(PREFIX)) > $(BUILD)/install.log
	install -m 755 "$(BMLRP)" $(INSTALLED)/bin/bmlrp
	ln -sf ../share/bmlrp/campaigns/bmlrp-campaign $(INSTALLED)/bin/bmlrp-campaign
	@echo Installed under $(INSTALLED)

# It shares the build folder, so that nothing is compiled twice. `pip install .` builds apart.
DIST ?= dist
package: all $(VENV)/package.done ## Build a wheel for pip into dist/
	@test -z '$(NS3_PREFIX)' || { echo 'The wheel is for the ns3 wheel: unset NS3_PREFIX' >&2; exit 1; }
	PATH=$(CURDIR)/$(VENV)/bin:"$$PATH" CMAKE_GENERATOR='Unix Makefiles' \
		$(VENV)/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps \
		--no-build-isolation -Cbuild-dir=$(BUILD) --wheel-dir $(call absolute,$(DIST)) .
	@ls $(call absolute,$(DIST))/ns3_bmlrp-*.whl

test: test-rust test-module all $(VENV)/tests.done ## Run all tests
	$(PYTEST) --numprocesses $(JOBS) --dist loadfile $(ARGS)

test-rust: toolchain ## Run the Rust tests
	$(CARGO) test --locked --workspace

test-module: configure ## Run the ns-3 test suite
	$(CMAKE) --build $(BUILD) --parallel $(JOBS) --target bmlrp-test
	cd $(BUILD) && bin/bmlrp-test

test-ns3: test-module all $(VENV)/tests.done ## Run only the tests that depend on the ns-3 version
	$(PYTEST) -m ns3 $(ARGS)

module: configure ## Build the ns-3 module and the examples
	@$(CMAKE) --build $(BUILD) --parallel $(JOBS)

command: toolchain ## Build the bmlrp command, which needs no ns-3
	@$(CARGO) build --locked --release --package bmlrp-sim

configure: toolchain $(NEEDS_CMAKE) $(NEEDS_NS3)
	@$(CMAKE) -S . -B $(BUILD) -G 'Unix Makefiles' --log-level=NOTICE -Wno-author \
		-DNS3_PREFIX=$(call absolute,$(NS3)) -DBMLRP_WERROR=$(WERROR) \
		-DBMLRP_BUNDLE_NS3=$(if $(NEEDS_NS3),ON,OFF) > /dev/null

toolchain:
	@command -v $(CARGO) > /dev/null || { echo 'cargo is missing: install Rust' >&2; exit 1; }

CPP_FILES = $$(git ls-files '*.cc' '*.c' '*.h' ':!rust/bmlrp-ffi/include')
PAGE_FILES := $(wildcard $(addprefix lab/python/bmlrp_campaign/replay/*.,js css))
NODE_TOOLS := $(DEPS)/node
PRETTIER := $(NODE_TOOLS)/node_modules/.bin/prettier --print-width 100 --log-level warn
HEADER := rust/bmlrp-ffi/include/bmlrp.h
CBINDGEN_VERSION := 0.29.2
CBINDGEN := $(DEPS)/cbindgen-$(CBINDGEN_VERSION)/bin/cbindgen
GENERATE_HEADER := $(CBINDGEN) --quiet --config rust/bmlrp-ffi/cbindgen.toml \
	rust/bmlrp-ffi/src/capi/mod.rs

header: $(CBINDGEN) ## Generate the C header again
	$(GENERATE_HEADER) --output $(HEADER)

lint: $(CBINDGEN) $(VENV)/lint.done $(NODE_TOOLS)/done ## Run the linters, and check that the C header is current
	$(CARGO) fmt --all --check
	$(CARGO) fmt --manifest-path .fuzz/Cargo.toml --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(GENERATE_HEADER) | diff -u $(HEADER) - || { echo 'Stale: run make header' >&2; exit 1; }
	$(VENV)/bin/clang-format --dry-run --Werror $(CPP_FILES)
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/ruff check
	$(VENV)/bin/mypy
	$(PRETTIER) --check $(PAGE_FILES)
	$(NODE_TOOLS)/node_modules/.bin/tsc --project .ci/tsconfig.json

format: $(VENV)/lint.done $(NODE_TOOLS)/done ## Format all source files
	$(CARGO) fmt --all
	$(CARGO) fmt --manifest-path .fuzz/Cargo.toml
	$(VENV)/bin/clang-format -i $(CPP_FILES)
	$(VENV)/bin/ruff format
	$(PRETTIER) --write $(PAGE_FILES)

FUZZ_TIME ?= 300
FUZZ := $(CARGO) fuzz run --fuzz-dir .fuzz --sanitizer none
fuzz: ## Fuzz the decoder and the router for FUZZ_TIME seconds each; needs cargo-fuzz
	$(CARGO) run --quiet --manifest-path .fuzz/Cargo.toml --example seed
	$(FUZZ) decoder -- -max_total_time=$(FUZZ_TIME) -timeout=10
	$(FUZZ) router -- -max_total_time=$(FUZZ_TIME) -timeout=10

clean: ## Remove what was built
	rm -rf build dist target .fuzz/target

distclean: clean ## Remove what was downloaded too; results are kept
	rm -rf $(DEPS)

# Debian's Python may have pip but not the ensurepip that a venv wants.
$(VENV)/pip.done:
	@$(PYTHON) -m venv --clear $(VENV) > /dev/null 2>&1 || \
	{ $(PYTHON) -m venv --clear --without-pip $(VENV) && \
		$(PYTHON) -m pip --python $(VENV)/bin/python install --quiet pip; } || \
	{ echo '$(PYTHON) needs its venv or pip module (on Debian, python3-venv)' >&2; exit 1; }
	@touch $@

$(VENV)/cmake.done: $(VENV)/pip.done
	$(PIP_INSTALL) --only-binary=:all: 'cmake>=3.20'
	@touch $@

$(VENV)/campaigns.done: lab/python/requirements.txt $(VENV)/pip.done
	@$(VENV)/bin/python -c 'import tomllib' 2> /dev/null || \
	{ echo 'This needs Python 3.11 or later: remove $(VENV), and set PYTHON' >&2; exit 1; }
	$(PIP_INSTALL) -r $<
	@touch $@

$(VENV)/package.done: $(VENV)/pip.done
	$(PIP_INSTALL) 'scikit-build-core>=0.11,<2' 'pip>=23.1'
	@touch $@

$(VENV)/tests.done: tests/requirements.txt $(VENV)/campaigns.done
	$(PIP_INSTALL) -r $<
	@touch $@

$(VENV)/lint.done: .ci/requirements.txt $(VENV)/tests.done
	$(PIP_INSTALL) -r $<
	@touch $@

$(NODE_TOOLS)/done: .ci/package.json
	@command -v npm > /dev/null || { echo 'npm is missing: install Node.js 18 or later' >&2; exit 1; }
	mkdir -p $(@D) && cp $< $(@D)
	cd $(@D) && npm install --no-audit --no-fund --no-package-lock --ignore-scripts --loglevel=error
	@touch $@

$(DEPS)/ns3-$(WHEEL_VERSION)/LICENSE: | $(VENV)/pip.done
	$(VENV)/bin/python cmake/get_ns3.py $(WHEEL_VERSION) $(@D)

$(CBINDGEN):
	$(CARGO) install --quiet --locked --debug --root $(dir $(@D)) cbindgen@$(CBINDGEN_VERSION)
