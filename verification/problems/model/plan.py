"""What every rank knows of a model once its mesh is shared out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from meshes.mesh.topology import Array, Numbers


@dataclass(frozen=True, kw_only=True)
class Increment:
    """One solve: a stage, or one of its lifts.

    The mesh's regions are *parts*, each a set of cells with one history. `materials` is by part.
    """

    words: str
    materials: Mapping[str, str]
    placed: frozenset[str]
    loads: tuple[str, ...]
    water: bool
    attach: tuple[str, ...] = ()
    release: tuple[str, ...] = ()
    zero_displacements: bool = False


class Monitor(NamedTuple):
    """The cells that hold a point, with their parts, their nodes and those nodes' weights."""

    cells: Numbers
    parts: Sequence[str]
    nodes: Numbers
    weights: Array

    def choice(self, placed: frozenset[str]) -> int | None:
        """The first of those cells that is in place."""
        return next((number for number, part in enumerate(self.parts) if part in placed), None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Plan:
    """Coordinates count from `origin`.

    Attributes:
        facing: for each interface, the surface that it acts against; None for rigid rock.
        glue: for an inner interface that starts later, the stiffness that holds it shut until then.
        lowest: each load's lowest z, from the origin.
    """

    origin: Array
    lengths: Array
    cell_type: str
    cells: int
    nodes: int
    volume: float
    increments: Sequence[Increment]
    facing: Mapping[str, str | None]
    glue: Mapping[str, float]
    monitors: Mapping[str, Monitor]
    lowest: Mapping[str, float]
    notes: Sequence[str]
