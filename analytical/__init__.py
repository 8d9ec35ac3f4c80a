"""Closed forms as plain, vectorised functions. They need NumPy alone."""

from analytical import barricade

__all__ = ["barricade"]
