"""A digest of what a solve's result depends on besides its inputs."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path

import analytical

_SOLVING_PACKAGES = ("analytical", "fem", "meshes", "verification")


def of_the_code(versions: Mapping[str, str]) -> str:
    """Of the libraries' versions and the code that solves. The code that lays out figures is no part of that."""
    digest = hashlib.sha256(json.dumps(versions).encode())
    root = Path(analytical.__file__).parent.parent
    for path in sorted(path for package in _SOLVING_PACKAGES for path in (root / package).rglob("*.py")):
        if path.parent.name != "figures" or path.name == "solves.py":
            digest.update(path.read_bytes())
    return digest.hexdigest()
