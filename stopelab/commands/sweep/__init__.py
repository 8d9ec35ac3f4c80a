"""Repeating a command over many designs."""

from stopelab.commands.sweep.command import sweep

__all__ = ["sweep"]
