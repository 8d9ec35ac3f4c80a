"""Alias."""

from fem.parallel.fields import Piece
from fem.solid.solid import Solid as Ground

__all__ = ["Ground", "Piece"]
