"""The options that commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from stopelab.reading import text as text_files
from stopelab.runtime import launch
from verification.case.inputs import InputError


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

    def overrides(self) -> dict[str, Any]:
        """The --set values by key."""
        pairs = (pair("--set", text, "fill.height=9") for text in self.set)
        return {key: text_files.value(value) for key, value in pairs}


@Parameter(name="*")
@dataclass(frozen=True, kw_only=True)
class SolverOptions(Options):
    """What the commands that solve have besides."""

    resume: bool = False
    """Carry on from the results folder's checkpoint, if it has one."""
    petsc: Annotated[str | None, Parameter(allow_leading_hyphen=True)] = None
    """Options for PETSc, as in --petsc="-pc_type gamg -ksp_view"."""

    def solving(self, case: Path, command: str) -> dict[str, Any]:
        """Pass PETSc its options, and return the arguments that the Python twins share."""
        launch.pass_to_petsc(self.petsc)
        out = self.out or Path("results") / f"{case.stem}-{command}"
        return {"overrides": self.overrides(), "out": out, "progress": True, "resume": self.resume}


def pair(option: str, text: str, example: str) -> tuple[str, str]:
    """An option's KEY=VALUE."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise InputError(f"{option} {text}: write KEY=VALUE, as in {option} {example}")
    return key, value
