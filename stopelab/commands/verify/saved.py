"""The checks that an unfinished run has completed, kept so that it can resume."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from stopelab.runtime.stamp import of_the_code

FOLDER = "unfinished"
_FORMAT = 1


class Saved:
    """One file a check. A file counts only for the code and the libraries that wrote it."""

    def __init__(self, folder: Path, versions: Mapping[str, str]) -> None:
        self._folder = folder / FOLDER
        self._stamp = {"format": _FORMAT, "code": of_the_code(versions)}

    def _path(self, name: str) -> Path:
        return self._folder / f"{name.replace('/', '_')}.json"

    def load(self, names: Iterable[str]) -> dict[str, Any]:
        """The usable results among these checks. A damaged file is solved again."""
        found = {}
        for name in names:
            with suppress(OSError, ValueError, KeyError, TypeError):
                kept = json.loads(self._path(name).read_text(encoding="utf-8"))
                if all(kept[key] == value for key, value in self._stamp.items()):
                    found[name] = kept["check"]
        return found

    def keep(self, check: Mapping[str, Any]) -> None:
        """Save one check's result, whole or not at all."""
        self._folder.mkdir(parents=True, exist_ok=True)
        path = self._path(check["name"])
        partial = path.with_suffix(".part")
        partial.write_text(json.dumps({**self._stamp, "check": check}), encoding="utf-8")
        partial.replace(path)

    def clear(self, names: Iterable[str]) -> None:
        """Forget checks once they are in a report, so that the next run solves them afresh."""
        for name in names:
            self._path(name).unlink(missing_ok=True)
        with suppress(OSError):
            self._folder.rmdir()
