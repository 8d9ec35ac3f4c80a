#!/usr/bin/env bash
# Installs the system packages that are missing, as root on Debian or Ubuntu; elsewhere it names them.
# The argument is any Python 3.
set -euo pipefail

fail() { echo "setup: $*" >&2; exit 1; }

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

missing=$(missing_packages "${1:-python3}" | xargs)
if [ -n "$missing" ]; then
  if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
    fail "system packages are missing. Install these, or your distribution's equivalents, and try again:
  sudo apt-get install $missing"
  fi
  echo "setup: installing $missing"
  apt-get update -qq
  # shellcheck disable=SC2086
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
  apt-get clean
fi
