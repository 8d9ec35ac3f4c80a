"""A check of the suite as a task of a batch, and the store that an unfinished run keeps such checks in."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import BinaryIO

from stopelab.commands.batch import Store
from stopelab.commands.batch.store import Labels
from stopelab.results.suite import unanswered_row, worst_verdict
from stopelab.results.summary import plain_table
from stopelab.runtime.progress import transient
from verification import suite
from verification.reporting.outcome import Progress, Summary
from verification.suite.check import Check


@dataclass(frozen=True)
class CheckTask:
    """A check by its name, since the check itself need not pickle. The result is its part of the summary."""

    name: str

    @property
    def _check(self) -> Check:
        check: Check = next(check for check in suite.CHECKS if check.name == self.name)
        return check

    def solve(self, progress: Progress) -> Summary:
        started = time.perf_counter()
        rows = []
        for line in self._check.measure(transient(progress)):
            series = line.series and line.series._asdict()
            rows.append(asdict(line) | {"series": series, "error": line.error, "verdict": line.verdict})
        return self._result(rows, seconds=round(time.perf_counter() - started, 1))

    def unanswered(self, reason: str) -> Summary:
        return self._result([unanswered_row(reason)], seconds=None)

    def remark(self, result: Summary) -> str:
        return worst_verdict(result)

    def _result(self, rows: Sequence[Summary], seconds: float | None) -> Summary:
        check = self._check
        return plain_table(
            {"name": check.name, "title": check.title, "nature": check.nature, "seconds": seconds, "rows": rows}
        )


class CheckStore(Store[CheckTask, Summary]):
    """Finished checks as JSON."""

    def file_name(self, task: CheckTask) -> str:
        return f"{task.name.replace('/', '_')}.json"

    def encode(self, file: BinaryIO, labels: Labels, result: Summary) -> None:
        file.write(json.dumps({**labels, "check": result}).encode())

    def decode(self, file: BinaryIO) -> tuple[Labels, Summary]:
        saved = json.load(file)
        return saved, saved["check"]
