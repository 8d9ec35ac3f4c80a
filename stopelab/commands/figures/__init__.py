"""`stopelab figures`: the papers' validation figures, redrawn."""

from stopelab.commands.figures.command import figures

__all__ = ["figures"]
