"""Shows that a job which Slurm times out, and one which is killed, resume to the answer of one that is left alone.

    python benchmarks/slurm_resume.py --sbatch="--partition=short" onset examples/barricade.toml --set mesh.size=1

It submits containers/stopelab.slurm four times to the Slurm that is there, and changes nothing else. The command is
a `run` or an `onset` that saves steps for some seconds. It exits with 1 if an answer differs or nothing was resumed.
"""

import argparse
import json
import math
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_SCRIPT = Path(__file__).parents[1] / "containers" / "stopelab.slurm"
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_BETWEEN_QUERIES = 2.0
_ROUNDING = 1e-9
# What a resumed run may report otherwise.
_OF_THE_RUN = ("timings", "seconds", "peak_memory", "resumed_steps")


def slurm(*command: str | Path) -> str:
    """What one of Slurm's commands prints."""
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.strip()


@contextmanager
def submitted(options: list[str], command: list[str], folder: Path) -> Iterator[str]:
    """The number of a job that saves in `folder`, and logs beside it. It is cancelled if the block is cut short."""
    reply = slurm("sbatch", "--parsable", f"--output={folder}.log", *options, _SCRIPT, *command, "--out", folder)
    job = reply.partition(";")[0]
    try:
        yield job
    except BaseException:
        slurm("scancel", job)
        raise


def saved_bytes(job: str, folder: Path) -> Iterator[int]:
    """The size of the job's checkpoint, again and again until the job has left the queue."""
    while job in slurm("squeue", "--me", "--noheader", "--format=%i").split():
        for _ in range(round(_SECONDS_BETWEEN_QUERIES / _SECONDS_BETWEEN_LOOKS)):
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            with suppress(FileNotFoundError):
                yield sum(path.stat().st_size for path in folder.glob("checkpoint/steps-*"))


def strike(job: str, folder: Path, signal: str, at_bytes: float) -> None:
    """Send a signal to the job's ranks once they have saved so much, and wait for the job to leave the queue."""
    sizes = saved_bytes(job, folder)
    if any(size > at_bytes for size in sizes):
        slurm("scancel", f"--signal={signal}", f"{job}.0")
    for _ in sizes:
        pass


def values(tree: object, key: str = "") -> Iterator[tuple[str, object]]:
    """A summary's values by dotted key, without those that describe the run and not its answer."""
    if isinstance(tree, dict | list):
        for name, branch in tree.items() if isinstance(tree, dict) else enumerate(tree):
            if name not in _OF_THE_RUN:
                yield from values(branch, f"{key}.{name}".lstrip("."))
    else:
        yield key, tree


def summary_in(folder: Path) -> dict[str, object]:
    """A finished job's summary."""
    if not (folder / "summary.json").exists():
        sys.exit(f"{folder} has no results; see {folder}.log")
    return dict(json.loads((folder / "summary.json").read_text(encoding="utf-8")))


def difference(ours: object, theirs: object) -> float:
    """Between two values of summaries: relative for numbers above 1, and infinite for anything else that differs."""
    if isinstance(ours, float) and isinstance(theirs, float):
        return abs(ours - theirs) / max(abs(theirs), 1)
    return 0 if ours == theirs else math.inf


def agrees(folder: Path, whole: Path) -> bool:
    """Whether a folder's job was resumed, and has every value of the whole one but for rounding. Prints which."""
    summary = summary_in(folder)
    ours = dict(values(summary))
    theirs = dict(values(summary_in(whole)))
    differences = {key: difference(ours.get(key), theirs.get(key)) for key in ours | theirs}
    largest = max(differences.values())
    print(
        f"{folder.name}: resumed {summary['resumed_steps']} steps; {len(theirs)} values differ by at most {largest:.1g}"
    )
    for key, apart in differences.items():
        if apart > _ROUNDING:
            print(f"  {key}: {ours.get(key)} for {theirs.get(key)}")
    return bool(summary["resumed_steps"]) and largest <= _ROUNDING


def main() -> int:
    """Run the three trials in a new folder in the working directory, which the nodes must see."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sbatch", default="", help="more options for sbatch; by default it gets --ntasks=2")
    parser.add_argument("--minutes", type=int, default=2, help="each job's time limit, in which the command must end")
    parser.add_argument("command", nargs=argparse.REMAINDER, help="stopelab's arguments, without --out")
    arguments = parser.parse_args()
    if arguments.command[:1] not in (["run"], ["onset"]):
        parser.error("give a command that starts with run or onset")
    options = ["--ntasks=2", f"--time={arguments.minutes}", "--signal=B:USR1@10", *shlex.split(arguments.sbatch)]
    trials = Path(tempfile.mkdtemp(prefix="slurm-resume-", dir=Path.cwd()))
    print(f"Results and logs are in {trials}", flush=True)

    whole = trials / "whole"
    with submitted(options, arguments.command, whole) as job:
        halfway = max(saved_bytes(job, whole), default=0) / 2
    if summary_in(whole)["resumed_steps"]:
        sys.exit("the job that was to be left alone ran out of time; give more --minutes")
    print(f"whole: {summary_in(whole)['headline']}", flush=True)

    # Stopped ranks meet the real time limit, however fast the machine is.
    timed_out = trials / "timed-out"
    with submitted(options, arguments.command, timed_out) as job:
        strike(job, timed_out, "STOP", halfway)

    killed = trials / "killed"
    with submitted(options, arguments.command, killed) as job:
        strike(job, killed, "KILL", halfway)
    with submitted(options, arguments.command, killed) as job:
        for _ in saved_bytes(job, killed):
            pass
    return 0 if all([agrees(timed_out, whole), agrees(killed, whole)]) else 1


if __name__ == "__main__":
    sys.exit(main())
