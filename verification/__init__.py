"""Problems that join a mesh, a model and a closed form; the onset criteria, the searches and extrapolation."""

from typing import TYPE_CHECKING

from meshes.mesh.late import import_late

if TYPE_CHECKING:
    from verification.failure.criteria import Curve, displacement_jump
    from verification.failure.push import follow_to_collapse
    from verification.studies.extrapolation import Extrapolation, extrapolate
    from verification.studies.search import Onset, Trial, find_onset
    from verification.studies.strength_reduction import strength_reduction
else:
    __getattr__, __dir__ = import_late(__name__)

__all__ = [
    "Curve",
    "Extrapolation",
    "Onset",
    "Trial",
    "displacement_jump",
    "extrapolate",
    "find_onset",
    "follow_to_collapse",
    "strength_reduction",
]
