"""A row's solve as a task of a batch. It needs no store, since each row resumes from a results folder of its own."""

from dataclasses import dataclass
from pathlib import Path

from stopelab.commands.request import Request, Search, solve_request
from stopelab.commands.sweep.design import Answer
from stopelab.reading.case_file import load_case
from verification.case.inputs import Case, InputError
from verification.reporting.outcome import Progress


@dataclass(frozen=True, kw_only=True)
class RowTask:
    """The solve of one row. `sweep_folder` is the one that holds all the rows' folders."""

    row: int
    case: Case
    search: Search | None
    sweep_folder: Path | None
    resume: bool
    pictures: bool = False

    @property
    def name(self) -> str:
        return f"Row {self.row}"

    def solve(self, progress: Progress) -> Answer:
        folder = self.sweep_folder and self.sweep_folder / f"row-{self.row:03d}"
        try:
            # Loading makes any path that the row sets absolute.
            case = load_case(self.case)
            request = Request(case=case, search=self.search, folder=folder, resume=self.resume, pictures=self.pictures)
            summary = solve_request(request, progress)
        except InputError as error:
            return Answer(error=str(error))
        return Answer(
            answered=summary["answered"],
            closed_form=summary["closed_form"],
            numerical=summary["numerical"],
            warnings=summary["warnings"],
            folder=folder.name if folder else None,
        )

    def unanswered(self, reason: str) -> Answer:
        return Answer.lacking(reason)

    def remark(self, result: Answer) -> str:
        if result.error:
            return "refused"
        return "answered" if result.answered else "no answer"
