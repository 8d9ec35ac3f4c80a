"""The Python twin of `sweep`."""

import itertools
import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from stopelab.commands.solve import Folder, check_factor, check_team, closed_forms, onset, run, solver
from stopelab.commands.sweep import findings, values
from stopelab.commands.sweep import table as table_file
from stopelab.commands.sweep.design import Design
from stopelab.reading.case_file import Source, file_name, naming, read_tables
from stopelab.results import folder as results_folder
from stopelab.results.summary import Result, plain, summarise
from stopelab.runtime import launch
from stopelab.runtime.progress import labelled, progress_display
from verification.case.inputs import Case, InputError, keys, unit_of_each, with_values
from verification.problems.problem import Problem
from verification.problems.registry import PROBLEMS

CHART = "chart.png"
# Enough to share a search among designs, and few enough to stay in the cache.
_BATCH = 100


def sweep(
    case: Source,
    *,
    vary: Mapping[str, str | Iterable[Any]] | None = None,
    table: str | os.PathLike[str] | None = None,
    command: Literal["calc", "run", "onset"] = "calc",
    search: str | None = None,
    range: tuple[float | str, float | str] | None = None,  # noqa: A002 - the twin of --range
    factor: float | None = None,
    plot: Sequence[str] = (),
    overrides: Mapping[str, Any] | None = None,
    out: Folder = None,
    progress: bool = False,
    resume: bool = False,
    ranks_per_case: int | None = None,
) -> Result:
    """Repeat a command over values, or over the rows of a table. The rows are in `summary["sweep"]["rows"]`.

    Args:
        case: the inputs that the rows do not set; as for `calc`.
        vary: values by dotted key, as sequences or as text such as "15:40:5". Every combination is a row.
        table: a CSV file whose headers are case keys. Each of its rows is combined with `vary`.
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

    Raises:
        InputError: for a fault in the request or the table's header, or if every row is refused. A fault in only some
            rows is recorded with those rows.
    """
    started = time.perf_counter()
    folder = None if out is None else Path(out)
    plot = [plot] if isinstance(plot, str) else plot
    if command not in ("calc", "run", "onset"):
        raise InputError(f"--command {command}: unknown; choose calc, run or onset")
    if command != "onset" and (search or range):
        raise InputError("--search and --range are for --command onset; add it, or leave them out")
    if command != "onset" and factor is not None:
        raise InputError("--factor is for --command onset; add it, or leave --factor out")
    check_factor(factor)
    with naming(case):
        tables = read_tables(case, overrides)
    problem = PROBLEMS[tables["kind"]]
    if command == "calc" and not problem.has_closed_forms:
        raise InputError(f'kind = "{tables["kind"]}": has no closed forms to sweep; add --command run')
    check_team(ranks_per_case)
    varied, designs, notes = _designs(problem.case, vary or {}, table)
    if folder:
        results_folder.check_writable(folder)

    for design in designs:
        _attempt(
            design, lambda each: setattr(each, "case", problem.case.from_mapping(with_values(tables, each.values)))
        )
    if command == "calc":
        _calculate(problem, [design for design in designs if not design.error])
    else:
        solve: Any = run if command == "run" else partial(onset, vary=search, range=range, factor=factor)
        _solve_each(
            designs, partial(solve, progress=progress, resume=resume), folder, ranks_per_case, progress=progress
        )
    usable = [design for design in designs if not design.error]
    if not usable:
        raise InputError(_all_refused(designs, file_name(case), table))

    available = findings.result_keys(usable)
    try:
        findings.check_plotted(plot, available)
    except InputError as error:
        if command == "calc":
            raise
        # A slip in the chart's name must not cost the solves.
        notes = [*notes, f"{error}."]
        plot = ()
    first = usable[0].case
    assert first
    chart = findings.chart_lines(problem.chart(first, command), plot, available)
    outcome = findings.outcome(designs, varied, chart, available, notes)
    ranks = 1 if command == "calc" else solver().world().size
    summary = summarise("sweep", first, file_name(case), outcome, time.perf_counter() - started, ranks)
    rows = findings.rows_for_summary(designs, varied)
    summary["sweep"] = plain({"command": command, "table": table and os.fspath(table), "varied": varied, "rows": rows})
    summary["errors"] = [_located(design, table or file_name(case)) for design in designs if design.error]
    if folder and launch.is_root():
        from stopelab.commands.sweep.chart import draw

        picture = draw(usable, {key: unit_of_each(keys(type(first))[key]) for key in varied}, *chart)
        summary = results_folder.write(folder, summary, replace(outcome, draw=lambda: [picture]), {CHART: picture.png})
    return Result(summary=summary, folder=folder)


def _designs(
    case: type[Case], vary: Mapping[str, Any], path: str | os.PathLike[str] | None
) -> tuple[list[str], list[Design], list[str]]:
    """The varied keys, every combination of the table's rows and the listed values, and the table's warnings."""
    if not vary and path is None:
        raise InputError("there is nothing to sweep; give --vary KEY=A,B,C or --table FILE.csv")
    try:
        listed_keys = [values.key_named(key, case) for key in vary]
    except InputError as error:
        raise InputError(f"--vary {error}") from None
    lists = [values.listed(key, given, case) for key, given in zip(listed_keys, vary.values(), strict=True)]
    table = table_file.Table(keys=[], designs=[Design(values={})], warnings=[])
    if path is not None:
        with naming(path):
            table = table_file.read(Path(path), case)
    varied = [*listed_keys, *table.keys]
    for key in listed_keys:
        if varied.count(key) > 1:
            raise InputError(f"--vary {key}: it is varied twice; keep one")
    if (count := len(table.designs) * math.prod(map(len, lists))) > values.MOST_DESIGNS:
        raise InputError(
            f"the sweep has {count:,} designs, over the limit of {values.MOST_DESIGNS:,}; use fewer values"
        )
    designs = [
        replace(
            base, row=row, values=base.values | dict(zip(listed_keys, chosen, strict=True)), warnings=[*base.warnings]
        )
        for row, (base, *chosen) in enumerate(itertools.product(table.designs, *lists), start=1)
    ]
    return varied, designs, table.warnings


def _attempt(design: Design, step: Callable[[Design], None]) -> None:
    """Take a step with a row that is still good, and keep any fault with that row."""
    if not design.error:
        try:
            step(design)
        except InputError as error:
            design.error = str(error)


def _calculate(problem: Problem[Any], designs: Sequence[Design]) -> None:
    def together(*batch: Design) -> None:
        for design, outcome in zip(batch, closed_forms(problem, [d.case for d in batch]), strict=True):
            design.answered = True
            design.closed_form = plain(outcome.closed_form)
            design.warnings[:0] = outcome.warnings

    for batch in itertools.batched(designs, _BATCH):
        try:
            together(*batch)
        except InputError:
            for design in batch:
                _attempt(design, together)


def _solve_each(
    designs: list[Design], solve: Callable[..., Result], folder: Path | None, ranks: int | None, *, progress: bool
) -> None:
    """Each row is saved as it finishes, by the ranks that solved it."""
    fem = solver()
    from fem.parallel.teams import shared_out

    def say(text: str) -> None:
        with progress_display(enabled=progress and fem.world().rank == 0) as tell:
            tell(text, finished=True)

    def one(design: Design) -> None:
        say(f"Row {design.row} of {len(designs)}")
        name = f"row-{design.row:03d}"
        with labelled(f"Row {design.row}"):
            summary = solve(design.case, out=folder and folder / name).summary
        design.answered = summary["answered"]
        design.folder = name if folder else None
        design.closed_form = summary["closed_form"]
        design.numerical = summary["numerical"]
        design.warnings[:0] = summary["warnings"]

    def solved(design: Design) -> Design:
        _attempt(design, one)
        return design

    for design in designs:
        if design.error:
            say(f"Skipping {_located(design, None)}")
    for design in shared_out([design for design in designs if not design.error], solved, ranks):
        designs[design.row - 1] = design


def _located(design: Design, table: str | os.PathLike[str] | None) -> str:
    """A row's faults on one line, after its file and number."""
    faults = "; ".join((design.error or "").splitlines())
    return f"{'' if table is None else f'{os.fspath(table)}: '}{design.place}: {faults}"


def _all_refused(designs: Sequence[Design], case_file: str | None, table: str | os.PathLike[str] | None) -> str:
    if len(designs) > 1 and len({design.error for design in designs}) == 1:
        where = " with ".join(os.fspath(name) for name in (case_file, table) if name)
        return "\n".join(f"{where}: every row: {line}".lstrip(": ") for line in (designs[0].error or "").splitlines())
    return "\n".join([*(_located(design, table or case_file) for design in designs[:10]), "no row could be used"])
