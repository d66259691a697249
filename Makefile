# The work is in scripts/run.py, so that it also runs where there is no make.
# Options pass through ARGS, as in: make test ARGS="-k oximetry"

# A system's python3 can be too old while a newer one stands beside it.
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && echo $$python && exit; \
	done; echo python3)

# The first three share one .venv.
.NOTPARALLEL:
.PHONY: demo test check bundle
demo test check bundle:
	@$(PYTHON) scripts/run.py $@ $(ARGS)
