#!/usr/bin/env bash
# Builds .venv with stopelab and its test tools. PYTHON=/path/to/python chooses the interpreter.
set -euo pipefail
cd "$(dirname "$0")/.."

fail() { echo "setup: $*" >&2; exit 1; }

suits() {
  "$1" -c 'import ensurepip, os, sys, sysconfig
sys.exit(sys.version_info < (3, 12) or not os.path.exists(sysconfig.get_path("include") + "/Python.h"))' 2>/dev/null
}

find_python() {
  local candidates=(python3.12 python3.13 python3 python3.14) candidate
  # pyenv's shims answer only for the selected version, so look among the installed ones too.
  candidates+=("${PYENV_ROOT:-$HOME/.pyenv}"/versions/3.1[2-9]*/bin/python)
  candidates+=("${UV_PYTHON_INSTALL_DIR:-$HOME/.local/share/uv/python}"/cpython-3.1[2-9]*/bin/python3)
  [ -z "${PYTHON:-}" ] || candidates=("$PYTHON")
  for candidate in "${candidates[@]}"; do
    if suits "$candidate"; then echo "$candidate"; return; fi
  done
  fail "${PYTHON:+$PYTHON will not do. }Python 3.12 or later is needed, with venv and its C headers.
Install it (Ubuntu 24.04: apt-get install python3-venv python3-dev; anywhere: pyenv install 3.12),
or name one: make run PYTHON=/path/to/python3.12"
}

# The Debian packages of whatever the form compiler, Gmsh and off-screen drawing lack here.
missing_packages() {
  command -v "${CC:-gcc}" >/dev/null || echo gcc libc6-dev
  "$1" - <<'PYTHON'
import ctypes

PACKAGES = {
    "libGLU.so.1": "libglu1-mesa",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1 libgl1-mesa-dri",
    "libXcursor.so.1": "libxcursor1",
    "libXfixes.so.3": "libxfixes3",
    "libXft.so.2": "libxft2",
    "libXinerama.so.1": "libxinerama1",
    "libXrender.so.1": "libxrender1",
    "libfontconfig.so.1": "libfontconfig1",
    "libgomp.so.1": "libgomp1",
}
for library, package in PACKAGES.items():
    try:
        ctypes.CDLL(library)
    except OSError:
        print(package)
PYTHON
}

[ "$(uname -sm)" = "Linux x86_64" ] || fail "the solver's wheel is for Linux x86_64; for other machines see docs/install.md"
python=$(find_python)

missing=$(missing_packages "$python" | xargs)
if [ -n "$missing" ]; then
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    fail "system packages are missing. Install these, or your distribution's equivalents, and run make again:
  sudo apt-get install $missing"
  fi
  echo "setup: installing $missing"
  apt-get update -qq
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
fi

suits .venv/bin/python || "$python" -m venv --clear .venv
echo "setup: installing Python packages into .venv (a few minutes, once)"
.venv/bin/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
.venv/bin/python -c "import fem, gmsh"
touch .venv/ready
