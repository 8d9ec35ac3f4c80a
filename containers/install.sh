#!/usr/bin/env bash
# What both images run: the project's own set-up, without the test tools and the downloads.
set -euo pipefail
cd "$(dirname "$0")/.."

PIP_NO_CACHE_DIR=1 bash scripts/setup.sh --no-dev
# The check's caches go with it, since the image's user could not write to them.
scratch=$(mktemp -d)
PATH="$PWD/.venv/bin:$PATH" XDG_CACHE_HOME="$scratch" NUMBA_CACHE_DIR="$scratch" stopelab doctor
rm -rf "$scratch"
