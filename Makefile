.PHONY: setup demo test test-library test-other lint check-zip dist bench docs

setup: ## QGIS and the Python packages, on Debian 12 or 13
	@scripts/setup

demo: setup ## the main job on NREL's California sites, into demo/
	@scripts/demo

test: setup ## every test, in this machine's QGIS
	scripts/python -m pytest

test-library: ## the library's tests, with the newest wheels and no QGIS
	scripts/plain-python -m pytest tests/library

test-other: ## every test, in the two QGIS versions that this machine does not have
	scripts/on-qgis others make test

lint: ## ruff and mypy
	scripts/lint

check-zip: ## the checks of plugins.qgis.org, on a newly built ZIP
	scripts/check-zip

dist: setup ## the plugin ZIP and the wheel, into dist/
	scripts/python scripts/build_dist.py dist

bench: setup ## speed and memory, beside the peers; ONLY=name picks one benchmark
	benchmarks/run $(ONLY)

docs: setup ## the algorithm reference, from the provider
	scripts/python scripts/write_reference.py docs/algorithms.md
