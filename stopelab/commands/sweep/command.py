"""The Python twin of `sweep`."""

import itertools
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from stopelab.commands.batch import Workers, run_batch
from stopelab.commands.batch.failure import failure_from
from stopelab.commands.request import Search, closed_forms
from stopelab.commands.solve import Folder
from stopelab.commands.sweep import findings
from stopelab.commands.sweep.design import Answer, Design, combinations
from stopelab.commands.sweep.task import RowTask
from stopelab.reading.case_file import Overrides, Source, file_name, naming, read_tables
from stopelab.results import writing
from stopelab.results.summary import Result, plain_table, summarise
from stopelab.runtime import launch
from stopelab.runtime.progress import progress_display
from stopelab.runtime.solver import load_solver
from verification.case.dotted import CaseTables, with_values
from verification.case.inputs import Case, InputError, keys, unit_of_each
from verification.case.vary import Limits
from verification.problems.problem import Problem
from verification.problems.registry import PROBLEMS

CHART = "chart.png"
# Enough to share a search among designs, and few enough to stay in the cache.
_CALCULATED_TOGETHER = 100


def sweep(
    case: Source,
    *,
    vary: Mapping[str, str | Iterable[object]] | None = None,
    table: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
    command: Literal["calc", "run", "onset"] = "calc",
    search: str | None = None,
    range: Limits | None = None,  # noqa: A002 - the twin of --range
    factor: float | None = None,
    plot: Sequence[str] = (),
    overrides: Overrides = None,
    out: Folder = None,
    progress: bool = False,
    resume: bool = False,
    ranks_per_case: int | None = None,
    jobs: int = 1,
    pictures: bool | None = None,
) -> Result:
    """Repeat a command over values, or over the rows of a table.

    Args:
        case: the inputs that the rows do not set; as for `calc`.
        vary: values by dotted key, as sequences or as text such as "15:40:5". Every combination is a row.
        table: a CSV file or an .xlsx workbook whose headers are case keys. Each of its rows is combined with `vary`.
        sheet: the name of the workbook's sheet to read, where several hold tables.
        command: what to do with each row.
        search: for "onset", the input to search; its `vary`.
        range: for "onset", the limits of that search.
        factor: for "onset", the multiple of the load to carry.
        plot: summary keys to draw, in place of the kind's usual ones.
        overrides: values for dotted keys in every row.
        out: a folder for the table, the chart and the report; nothing is written without it.
        progress: report solves on standard error.
        resume: keep the rows that an interrupted sweep finished in `out`, and carry on with the others.
        ranks_per_case: under MPI, the fewest ranks that solve one row. By default, rows are shared out rank by rank.
        jobs: how many rows to solve at once, each in a process of its own.
        pictures: True draws those of every row's report too, and False none at all. By default, only the chart.

    Returns:
        The result, with the rows in `summary["sweep"]["rows"]`. A row whose solve stops is kept, as "no_answer".

    Raises:
        InputError: for a fault in the request or the table's header, or if every row is refused. A fault in only some
            rows is recorded with those rows.
    """
    started = time.perf_counter()
    folder = None if out is None else Path(out)
    table_name = None if table is None else os.fspath(table)
    plot = [plot] if isinstance(plot, str) else plot
    onset_search = _search_for(command, search, range, factor)
    with naming(case):
        tables = read_tables(case, overrides)
    problem = PROBLEMS[tables["kind"]]
    if command == "calc" and not problem.has_closed_forms:
        raise InputError(f'kind = "{tables["kind"]}": has no closed forms to sweep; add --command run')
    workers = Workers(jobs, ranks_per_case)
    designs, varied, notes = combinations(problem.case, vary or {}, table, sheet)
    if folder:
        writing.check_writable(folder)

    cases = _validate(designs, problem.case, tables)
    if command == "calc":
        ranks = 1
        answers = _calculate(problem, list(cases.values()))
    else:
        ranks = load_solver().world().size
        _say_which_are_skipped(designs, enabled=progress)
        tasks = [
            RowTask(
                row=row, case=row_case, search=onset_search, sweep_folder=folder, resume=resume, pictures=bool(pictures)
            )
            for row, row_case in cases.items()
        ]
        answers = run_batch(tasks, workers, progress=progress, since=started).results
    for row, answer in zip(cases, answers, strict=True):
        designs[row - 1].answer = answer
    usable = [design for design in designs if not design.error]
    if not usable:
        raise InputError(_all_refused(designs, file_name(case), table_name))

    available = findings.result_keys(usable)
    if slip := findings.unknown_result(plot, available):
        if command == "calc":
            raise InputError(slip)
        # A slip in the chart's name must not cost the solves.
        notes = [*notes, f"{slip}."]
        plot = ()
    first_case = cases[usable[0].row]
    chart = findings.chart_lines(problem.chart(first_case, command), plot, available)
    outcome = findings.outcome(designs, varied, chart, available, notes)
    summary = summarise("sweep", first_case, file_name(case), outcome, time.perf_counter() - started, ranks)
    rows = findings.rows_for_summary(designs, varied)
    summary["sweep"] = plain_table({"command": command, "table": table_name, "varied": varied, "rows": rows})
    summary["errors"] = [design.located_error(table_name or file_name(case)) for design in designs if design.error]
    if folder and launch.is_root() and pictures is False:
        summary = writing.write(folder, summary, outcome, pictures=False)
    elif folder and launch.is_root():
        from stopelab.commands.sweep.chart import draw

        picture = draw(usable, {key: unit_of_each(keys(type(first_case))[key]) for key in varied}, chart)
        summary = writing.write(folder, summary, replace(outcome, draw=lambda: [picture]), {CHART: picture.image})
    return Result(summary=summary, folder=folder)


def _search_for(command: str, key: str | None, limits: Limits | None, factor: float | None) -> Search | None:
    """The search of each row, if the command makes one. Refuses options that the command does not take."""
    if command not in ("calc", "run", "onset"):
        raise InputError(f"--command {command}: unknown; choose calc, run or onset")
    if command == "onset":
        return Search(key, limits, factor)
    if key or limits:
        raise InputError("--search and --range are for --command onset; add it, or leave them out")
    if factor is not None:
        raise InputError("--factor is for --command onset; add it, or leave --factor out")
    return None


def _validate(designs: Sequence[Design], schema: type[Case], tables: CaseTables) -> dict[int, Case]:
    """Give each design its case or its error, and return the cases by row."""
    for design in designs:
        if not design.error:
            try:
                design.case = schema.from_mapping(with_values(tables, design.inputs))
            except InputError as error:
                design.answer = Answer(error=str(error))
    return {design.row: design.case for design in designs if design.case}


def _calculate(problem: Problem[Case], cases: Sequence[Case]) -> list[Answer]:
    """By the closed forms, many at once. Where a group fails, its cases are tried one by one."""
    answers = []
    for group in itertools.batched(cases, _CALCULATED_TOGETHER):
        try:
            answers += [
                Answer(answered=True, closed_form=plain_table(outcome.closed_form), warnings=list(outcome.warnings))
                for outcome in closed_forms(problem, group)
            ]
        except Exception as error:
            if len(group) > 1:
                answers += [_calculate(problem, [case])[0] for case in group]
            elif isinstance(error, InputError):
                answers.append(Answer(error=str(error)))
            else:
                failure = failure_from(error)
                if failure.fatal:
                    raise
                answers.append(Answer.lacking(failure.reason))
    return answers


def _say_which_are_skipped(designs: Sequence[Design], *, enabled: bool) -> None:
    """Before the solves, which may take hours."""
    with progress_display(enabled=enabled and launch.is_root()) as show:
        for design in designs:
            if design.error:
                show(f"Skipping {design.located_error()}", finished=True)


def _all_refused(designs: Sequence[Design], case_file: str | None, table_file: str | None) -> str:
    if len(designs) > 1 and len({design.error for design in designs}) == 1:
        files = " with ".join(filter(None, (case_file, table_file)))
        prefix = f"{files}: every row: " if files else "every row: "
        return "\n".join(prefix + line for line in (designs[0].error or "").splitlines())
    errors = [design.located_error(table_file or case_file) for design in designs[:10]]
    return "\n".join([*errors, "no row could be used"])
