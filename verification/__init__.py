"""Problems that join a mesh, a model and a closed form; the onset criteria and the search."""

from verification._criteria import Curve, displacement_jump, follow_to_collapse
from verification._search import Onset, Trial, find_onset
from verification._strength_reduction import strength_reduction

__all__ = ["Curve", "Onset", "Trial", "displacement_jump", "find_onset", "follow_to_collapse", "strength_reduction"]
