"""A solve that saves its steps in a results folder as it goes, and then its results. All ranks take part."""

import shutil
from collections.abc import Callable
from pathlib import Path

import numpy as np

import fem
from fem.parallel.checkpoints import Checkpoint, saving_to
from fem.parallel.collectives import on_all
from stopelab.results import fields, writing
from stopelab.results.unfinished import Unfinished
from stopelab.runtime.disk import flush_file, flush_folder
from stopelab.runtime.faults import explaining_full_disk
from stopelab.runtime.ranks import from_root
from verification.reporting.outcome import Outcome, Progress, Summary


def solve_into_folder(
    unfinished: Unfinished,
    solve: Callable[[], Outcome],
    summarise: Callable[[Outcome, int], Summary],
    progress: Progress,
    *,
    resume: bool,
    pictures: bool = True,
) -> Summary:
    """Solve with a checkpoint, and put the results in its place.

    Args:
        unfinished: the solve's claim on its folder. Only rank 0's is used.
        solve: runs on all ranks together.
        summarise: gives all ranks the summary of an outcome, and of how many steps came from the checkpoint.
        progress: told what became of resuming.
        resume: carry on from the folder's checkpoint; or if this solve's results are there, give those.
        pictures: draw the report's pictures.

    Returns:
        The summary as it was written, on every rank.
    """
    try:
        with explaining_full_disk(unfinished.folder):
            finished = from_root(lambda: unfinished.begin(resume=resume))
            if finished:
                progress(f"nothing to resume: {unfinished.folder} has this solve's results", finished=True)
                return finished
            resumes = from_root(lambda: unfinished.resumes)
            checkpoint = Checkpoint(
                unfinished.path, fem.world(), resume=resumes, prepare=unfinished.claim, flush=_flush_steps
            )
            if checkpoint.found:
                progress(f"resuming from {checkpoint.found} saved steps", finished=True)
            elif resume:
                progress("nothing to resume: starting", finished=True)
            with saving_to(checkpoint):
                outcome = solve()
            return _write_results(unfinished, summarise(outcome, checkpoint.reused), outcome, pictures=pictures)
    finally:
        unfinished.release()


def _flush_steps(path: Path) -> None:
    flush_file(path)
    flush_folder(path.parent)


def _write_results(unfinished: Unfinished, summary: Summary, outcome: Outcome, *, pictures: bool) -> Summary:
    is_in_pieces = outcome.size and outcome.frames
    pieces = _write_pieces(unfinished, outcome) if is_in_pieces else None

    def write() -> Summary:
        unfinished.claim()
        with_request = summary | {"request": unfinished.request}
        written = writing.write(unfinished.folder, with_request, outcome, ready=pieces, pictures=pictures)
        unfinished.finish()
        return written

    return from_root(write)


def _write_pieces(unfinished: Unfinished, outcome: Outcome) -> Path:
    """Have every rank write its own fields, beside the checkpoint."""
    comm = fem.world()
    staging = from_root(unfinished.staging)
    cell_counts = comm.allgather(len(outcome.frames[0].fields.in_cells["stress"]))
    ranks_with_cells = np.flatnonzero(cell_counts).tolist()
    try:
        on_all(comm, lambda: fields.write_pieces(staging, outcome.frames, comm.rank, ranks_with_cells))
    except OSError:
        shutil.rmtree(staging, ignore_errors=True)
        raise
    return staging
