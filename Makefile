# make demo [RECORD=file] [GUI=1] [WEB=1] [ARGS='--speed 4']   the nodes on a simulated scene or a recording
# make test [ARGS='-k triage']                         the tests
# make score                                           the tests that score public recordings
# make lint                                            ruff and mypy, and ESLint and TypeScript on the page
# make test-versions                                   the tests on other distributions' versions
# make build                                           only install and build, into .ros/
.PHONY: demo test score test-versions lint build clean
export RECORD

demo:
	@scripts/build $(if $(GUI),gui)
	@scripts/ros-env edr demo $(if $(value RECORD),"$$RECORD") $(if $(GUI),--gui) \
	  $(if $(WEB),--web) $(ARGS)

PYTEST = OPENBLAS_NUM_THREADS=1 scripts/ros-env python -m pytest

test:
	@scripts/build test
	@$(PYTEST) --numprocesses 4 --dist loadfile --no-loadscope-reorder -m 'not recordings' $(ARGS)

score:
	@scripts/build test
	@$(PYTEST) --numprocesses 2 --dist loadfile -m recordings $(ARGS)

test-versions:
	@scripts/test-versions

lint:
	@scripts/build test lint
	@scripts/ros-env python -m ruff check --extend-exclude .ros .
	@scripts/ros-env python -m mypy
	@scripts/lint-page

build:
	@scripts/build

clean:
	rm -rf .ros
