"""`stopelab figures`: the papers' validation figures, redrawn."""

from stopelab._figures.command import figures

__all__ = ["figures"]
