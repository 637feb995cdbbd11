#!/bin/sh
# Sets everything up and runs the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
sh scripts/setup.sh test
.venv/bin/python -m pytest -n auto "$@"
