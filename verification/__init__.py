"""Problems that join a mesh, a model and a closed form; the onset criteria, the searches and extrapolation."""

from verification._criteria import Curve, displacement_jump
from verification._extrapolation import Extrapolation, extrapolate
from verification._push import follow_to_collapse
from verification._search import Onset, Trial, find_onset
from verification._strength_reduction import strength_reduction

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
