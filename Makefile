PYTHON ?= python3
BIN := .venv/bin
# Tests start many processes, each of which would otherwise compile our source again.
PYTEST := PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses 3 --dist worksteal

.PHONY: install demo test test-slow soak bench lint lint-firmware

install: .venv/.installed

.venv/.installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "Baylight needs Python 3.11 or newer. Name one: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.dev-installed: .venv/.installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

demo: .venv/.installed
	@exec $(BIN)/baylight demo $(ARGS)

test: .venv/.dev-installed
	$(PYTEST) -m 'not slow and not soak' $(ARGS)

test-slow: .venv/.dev-installed
	$(PYTEST) -m 'slow and not soak' $(ARGS)

soak: .venv/.dev-installed
	$(BIN)/pytest -m soak --timeout 3600 $(ARGS)

bench: .venv/.dev-installed
	@$(BIN)/python -m benchmarks.harness $(ARGS)

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

.PHONY: pi-wheels ocpp-peer

pi-wheels: .venv/.dev-installed
	$(BIN)/pytest -s -m soak --timeout 900 tests/system/test_pi_wheels.py

ocpp-peer:
	cd tests/gateway/chargers/peer && npm install --no-package-lock --ignore-scripts --no-audit --no-fund

STUBS := .venv/stubs-1.28.0.post4

$(STUBS)/%/machine.pyi: | .venv/.dev-installed
	$(BIN)/pip install --quiet --disable-pip-version-check --upgrade --target $(@D) \
		micropython-$*-stubs==$(STUBS:.venv/stubs-%=%)

# The first argument names the board's stubs, the second the file that is for the other board.
check-types = MYPYPATH=$(STUBS)/$(1) $(BIN)/mypy --config-file firmware/mypy.ini \
	--custom-typeshed-dir $(STUBS)/$(1) --cache-dir .mypy_cache/$(1) --exclude boards/$(2) firmware

lint-firmware: .venv/.dev-installed $(STUBS)/rp2-rpi-pico-w/machine.pyi $(STUBS)/esp32/machine.pyi
	$(call check-types,rp2-rpi-pico-w,esp32_devkit.py)
	$(call check-types,esp32,pico.py)
	@mkdir -p build
	find firmware -name '*.py' -print0 | xargs -0 -n 1 $(BIN)/mpy-cross -o build/checked.mpy
