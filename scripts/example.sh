#!/bin/sh
# Sets everything up and renders the example.
set -eu
cd "$(dirname "$0")/.."
sh scripts/setup.sh
.venv/bin/kwantyl render examples/hall.toml
