"""A results folder's checkpoint: whose it is, who is writing it, and what becomes of it. All this is for rank 0."""

import fcntl
import hashlib
import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO

from stopelab.reading.case_file import load_case, path_keys
from stopelab.results.summary import load_result, plain_table
from stopelab.results.writing import SCRATCH, check_writable, keep_aside
from stopelab.runtime.disk import make_folder, replace_file
from verification.case.dotted import flattened
from verification.case.inputs import Case, InputError
from verification.reporting.outcome import Progress, Summary

CHECKPOINT_FORMAT = 1
_CHECKPOINT = "checkpoint"
_MANIFEST = "checkpoint.json"
_LOCK = "lock"


class Unfinished:
    """One solve's claim on a folder. Nothing is touched until there is something to save."""

    def __init__(
        self, folder: Path, command: str, case: Case, options: Mapping[str, object], progress: Progress
    ) -> None:
        """`options` are the command's own, by the names of their flags."""
        self.folder = folder
        self.path = folder / _CHECKPOINT
        self._case = case
        self.request = plain_table({"options": options})
        self._manifest: Summary = {"command": command, "inputs": case.to_mapping(), "request": self.request}
        self._lock: IO[str] | None = None
        self._ours = False
        self._progress = progress

    def begin(self, *, resume: bool) -> Summary | None:
        """Check the folder. If resuming finds the work finished, return its summary."""
        check_writable(self.folder)
        digests = {key: _digest(self._case.get(key)) for key in path_keys(type(self._case))}
        self.request["files"] = digests
        if whole := {key: mark for key in digests if (mark := _fingerprint(self._case.get(key)))}:
            self.request["meshes"] = whole
        if (self.path / _LOCK).exists():
            self._take_lock()
        if not resume:
            return None
        if (self.path / _MANIFEST).exists():
            differing = self._differences(self._read_manifest())
            if differing:
                raise InputError(
                    f"--resume: {self.path} is of another solve, which differs in {', '.join(differing[:8])}; repeat "
                    "that command exactly, or leave out --resume to start again"
                )
            self._ours = True
            return None
        with suppress(InputError, KeyError):
            summary = load_result(self.folder).summary
            if not self._differences(summary):
                return summary
        return None

    @property
    def resumes(self) -> bool:
        """Whether the checkpoint in the folder is this solve's."""
        return self._ours

    def _read_manifest(self) -> Summary:
        path = self.path / _MANIFEST
        try:
            manifest = dict(json.loads(path.read_text(encoding="utf-8")))
            newer = manifest["format"] > CHECKPOINT_FORMAT
            if not (newer or all(isinstance(manifest[key], type(ours)) for key, ours in self._manifest.items())):
                raise TypeError
        except (ValueError, KeyError, TypeError):
            raise InputError(f"--resume: {path} is damaged; leave out --resume to start again") from None
        if newer:
            raise InputError(
                f"--resume: {path} has format {manifest['format']}, newer than this release; upgrade stopelab"
            )
        return manifest

    def _differences(self, saved: Summary) -> list[str]:
        """What differs between this solve and the one that a manifest or a summary is of."""
        ours = self._identity(self._manifest)
        theirs = self._identity(saved)
        differing = [key for key in ours | theirs if theirs.get(key) not in _spellings(ours.get(key))]
        # Earlier releases did not record these.
        for key, mark in saved["request"].get("meshes", {}).items():
            if mark != self.request.get("meshes", {}).get(key) and f"the contents of {key}" not in differing:
                differing.append(f"the files that {key} draws on")
        return differing

    def _identity(self, manifest: Summary) -> dict[str, object]:
        """All that makes one solve the same as another, by the words that name each part."""
        # Loaded again, so that a key that a later release added has its default on both sides.
        inputs = load_case(manifest["inputs"]).to_mapping()
        request = manifest["request"]
        return {
            **{key: value for key, value in flattened(inputs) if key not in path_keys(type(self._case))},
            # A file counts by its contents, so that a folder may move.
            **{f"the contents of {key}": digest for key, digest in request.get("files", {}).items()},
            **{f"--{name}": value for name, value in request.get("options", {}).items()},
            "the command": manifest["command"],
            "the stages' order": list(inputs.get("stages", ())),
        }

    def _take_lock(self) -> None:
        self._lock = (self.path / _LOCK).open("a")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self.release()
            raise InputError(
                f"--out {self.folder}: another run is writing there; wait for it, or give another folder"
            ) from None
        except OSError:
            # Some cluster file systems have no locks.
            return

    def claim(self) -> None:
        """Make the checkpoint's folder ours. Whatever else was there is set aside."""
        if not self._lock and self.path.is_dir():
            self._take_lock()
        if self._ours:
            return
        if self.path.exists():
            earlier = keep_aside(self.folder, [self.path])
            self._progress(f"an unfinished run's checkpoint was here, and is now in {earlier}", finished=True)
            self.release()
        make_folder(self.path)
        self._take_lock()
        partial = self.path / f"{_MANIFEST}.part"
        partial.write_text(json.dumps({"format": CHECKPOINT_FORMAT, **self._manifest}, indent=2))
        replace_file(partial, self.path / _MANIFEST)
        self._ours = True

    def staging(self) -> Path:
        """An empty folder for the ranks' fields."""
        self.claim()
        shutil.rmtree(self.path / "writing", ignore_errors=True)
        return self.path / "writing"

    def finish(self) -> None:
        """Remove the checkpoint, and what a killed writer left, once the results are in place."""
        if self._ours:
            (self.path / _MANIFEST).unlink()
            self.release()
            for path in (self.path, *self.folder.glob(f"{SCRATCH}*")):
                shutil.rmtree(path, ignore_errors=True)

    def release(self) -> None:
        """Let another run use the folder."""
        if self._lock:
            self._lock.close()
        self._lock = None


def earlier_inputs(folder: Path, case: Case) -> dict[str, object]:
    """The values, by dotted key, with which a case solves as in the release that began a folder's checkpoint."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        saved = dict(flattened(json.loads((folder / _CHECKPOINT / _MANIFEST).read_text(encoding="utf-8"))["inputs"]))
        earlier = case.before_they_existed.items()
        return {key: value for key, value in earlier if key not in saved and case.get(key) is not None}
    return {}


def _spellings(value: object) -> list[object]:
    """An input as it is saved now, and as earlier releases saved it, which tidied the names of a mesh's groups."""
    from verification.problems.model.key_types import plain_name

    if isinstance(value, list):
        return [value, [_spellings(part)[-1] for part in value]]
    return [value, plain_name(value)] if isinstance(value, str) else [value]


def _fingerprint(name: str | None) -> str | None:
    from meshes.files import fingerprint

    return fingerprint(Path(name)) if name else None


def _digest(name: str | None) -> str | None:
    """None for a file that the solve will refuse."""
    from meshes.files import MOST_BYTES

    with suppress(OSError):
        if name and Path(name).is_file() and Path(name).stat().st_size <= MOST_BYTES:
            with Path(name).open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None
