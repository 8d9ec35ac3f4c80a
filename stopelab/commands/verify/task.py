"""A check of the suite as a task of a batch, and the store that an unfinished run keeps such checks in."""

import json
import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import BinaryIO

from stopelab.commands.batch import Store
from stopelab.commands.batch.store import Labels
from stopelab.results.suite import unanswered_row, worst_verdict
from stopelab.results.summary import plain_table
from stopelab.runtime.progress import transient
from verification import suite
from verification.reporting.outcome import Progress, Summary
from verification.solves.programme import SolveProgramme, StoredAnswer
from verification.suite.check import Check, FromSolves, Line


@dataclass(frozen=True)
class CheckTask:
    """A check by its name, since the check itself need not pickle. The result is its part of the summary."""

    name: str

    @property
    def _check(self) -> Check:
        check: Check = next(check for check in suite.CHECKS if check.name == self.name)
        return check

    def solve(self, progress: Progress) -> Summary:
        measure = self._check.measure
        assert not isinstance(measure, FromSolves)
        started = time.perf_counter()
        rows = [_row(line) for line in measure(transient(progress))]
        return _result(self._check, rows, time.perf_counter() - started)

    def unanswered(self, reason: str) -> Summary:
        return _result(self._check, [unanswered_row(reason)], seconds=None)

    def remark(self, result: Summary) -> str:
        return worst_verdict(result)


def composed(check: Check, known: Mapping[str, StoredAnswer]) -> tuple[Summary, set[str]]:
    """The part of the summary of a check that is made from solves, and the keys of those."""
    assert isinstance(check.measure, FromSolves)
    programme = SolveProgramme(full=True, known=known)
    rows = [_row(line) for line in check.measure.compose(programme)]
    reasons = [f"{failure[0].upper()}{failure[1:]}." for failure in dict.fromkeys(programme.failures)]
    for row in rows:
        if row["value"] is None:
            row["note"] = " ".join([*reasons, row["note"].strip()]).strip()
    seconds = sum(float(known[key].get("seconds", 0.0)) for key in programme.asked)
    return _result(check, rows, seconds), set(programme.asked)


def _row(line: Line) -> Summary:
    series = line.series and line.series._asdict()
    return asdict(line) | {"series": series, "error": line.error, "verdict": line.verdict}


def _result(check: Check, rows: Sequence[Summary], seconds: float | None) -> Summary:
    identity = {"name": check.name, "title": check.title, "nature": check.nature}
    return plain_table({**identity, "seconds": seconds and round(seconds, 1), "rows": rows})


class CheckStore(Store[CheckTask, Summary]):
    """Finished checks as JSON."""

    def file_name(self, task: CheckTask) -> str:
        return f"{task.name.replace('/', '_')}.json"

    def encode(self, file: BinaryIO, labels: Labels, result: Summary) -> None:
        file.write(json.dumps({**labels, "check": result}).encode())

    def decode(self, file: BinaryIO) -> tuple[Labels, Summary]:
        saved = json.load(file)
        return saved, saved["check"]
