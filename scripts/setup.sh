#!/usr/bin/env bash
# Builds .venv with stopelab and its test tools. PYTHON=/path/to/python chooses the interpreter.
#   --no-dev  leaves out the test tools.
#   --active  builds no .venv: it adds stopelab to the active environment, which has its own DOLFINx, and checks that.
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

extras="[dev]"
case "${1:-}" in
  "") ;;
  --no-dev) extras="" ;;
  --active)
    python -m pip install --quiet --no-deps .
    exec python -m stopelab doctor ;;
  *) fail "unknown option $1; use --no-dev or --active" ;;
esac

[ "$(uname -sm)" = "Linux x86_64" ] || fail "the solver's wheel is for Linux x86_64; for other machines see docs/install.md"
# musl has no such variable.
libc=$(getconf GNU_LIBC_VERSION 2>/dev/null) || libc="another C library"
[[ $libc == glibc* ]] && printf '%s\n' "glibc 2.34" "$libc" | sort --check=quiet --version-sort ||
  fail "the solver's wheel needs glibc 2.34 or later (Debian 12, Ubuntu 22.04, RHEL 9), and this machine has $libc.
Use conda's DOLFINx (containers/environment.yml) or an image (containers/stopelab.def); see docs/install.md"
python=$(find_python)
bash scripts/system.sh "$python"

suits .venv/bin/python || "$python" -m venv --clear .venv
echo "setup: installing Python packages into .venv (a few minutes, once)"
.venv/bin/python -m pip install --quiet --constraint constraints.txt --editable ".$extras"
.venv/bin/python -c "import fem, gmsh"
[ -z "$extras" ] || touch .venv/ready
