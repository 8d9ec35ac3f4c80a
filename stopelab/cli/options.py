"""The options that commands share."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, NotRequired, TypedDict

from cyclopts import Parameter

from stopelab.reading.limits import shortened
from stopelab.reading.text import parse_value
from stopelab.runtime import launch
from verification.case.inputs import InputError
from verification.case.vary import Limits

RangeOption = Annotated[str | None, Parameter(name="--range", allow_leading_hyphen=True)]
PetscOption = Annotated[str | None, Parameter(allow_leading_hyphen=True)]
PicturesOption = Annotated[bool | None, Parameter(negative="--no-pictures")]
ListOption = Annotated[bool, Parameter(name="--list")]


class SolverArguments(TypedDict):
    """What the Python twins of the commands that solve have in common."""

    overrides: dict[str, object]
    out: Path
    progress: bool
    resume: bool
    pictures: NotRequired[bool]


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class Options:
    """What all the commands on a case share."""

    set: tuple[str, ...] = ()
    """Override one input, as in --set fill.height=9. Repeatable."""
    out: Path | None = None
    """Folder for the results. All but calc default to results/CASE-COMMAND."""
    json: bool = False
    """Print the summary alone, as JSON."""
    pictures: PicturesOption = None
    """Draw every report's pictures, or none. By default, all but those of a sweep's rows and a study's meshes."""


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class SolverOptions(Options):
    """What the commands that solve have besides."""

    resume: bool = False
    """Carry on from the results folder's checkpoint, if it has one."""
    petsc: PetscOption = None
    """Options for PETSc, as in --petsc="-pc_type gamg -ksp_view"."""

    def solver_arguments(self, case: Path, command: str) -> SolverArguments:
        """Pass PETSc its options, and return the others as a Python twin takes them."""
        launch.pass_to_petsc(self.petsc)
        out = self.out or Path("results") / f"{case.stem}-{command}"
        arguments = SolverArguments(overrides=parse_overrides(self.set), out=out, progress=True, resume=self.resume)
        if self.pictures is not None:
            arguments["pictures"] = self.pictures
        return arguments


DEFAULTS = SolverOptions()


def parse_overrides(settings: Iterable[str]) -> dict[str, object]:
    """The values of --set by key."""
    overrides = {}
    for text in settings:
        key, value = key_and_value("--set", text, "fill.height=9")
        try:
            overrides[key] = parse_value(value)
        except InputError as error:
            raise InputError(f"--set {shortened(text)}: {error}") from None
    return overrides


def key_and_value(option: str, text: str, example: str) -> tuple[str, str]:
    """The parts of an option's KEY=VALUE. `example` is shown if the text is not of that form."""
    key, equals, value = text.partition("=")
    if not (key.strip() and equals):
        raise InputError(f"{option} {shortened(text)}: write KEY=VALUE, as in {option} {example}")
    return key.strip(), value.strip()


def range_ends(text: str | None) -> Limits | None:
    """The parts of --range LOW,HIGH."""
    if text is None:
        return None
    if text.count(",") != 1:
        raise InputError(f"--range {text}: needs a low and a high end, as in --range 2,8")
    low, high = text.split(",")
    return low, high
