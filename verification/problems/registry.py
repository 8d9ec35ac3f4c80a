"""Every kind of case, by the name that case files use. A new problem is added here and nowhere else."""

from collections import UserDict
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from verification.problems.problem import Problem

# The kind "dike" is `DIKE` in the folder `dike`, and so on.
_KINDS = (
    "barricade",
    "barricade_load",
    "wall",
    "timber",
    "dike",
    "stope",
    "filling",
    "drainage",
    "pour",
    "exposed_fill",
    "hole",
    "model",
)


# Each problem takes cases of its own class, which no one type covers.
class _Problems(UserDict[str, Problem[Any]]):
    """Loads a kind when it is first looked up, since a command needs only one."""

    def __missing__(self, kind: str) -> Problem[Any]:
        if kind not in _KINDS:
            raise KeyError(kind)
        self[kind] = getattr(import_module(f"{__package__}.{kind}"), kind.upper())
        return self[kind]

    def __contains__(self, kind: object) -> bool:
        return kind in _KINDS or kind in self.data

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys((*_KINDS, *self.data)))

    def __len__(self) -> int:
        return len({*_KINDS, *self.data})


class _Examples(Mapping[str, Path]):
    """Every kind's case files by name. The first look at them loads all the kinds."""

    @cached_property
    def _paths(self) -> dict[str, Path]:
        return {name: path for problem in PROBLEMS.values() for name, path in problem.examples.items()}

    def __getitem__(self, name: str) -> Path:
        return self._paths[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


PROBLEMS: Mapping[str, Problem[Any]] = _Problems()
EXAMPLES: Mapping[str, Path] = _Examples()
