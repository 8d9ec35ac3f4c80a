"""Checking that this machine can solve, in parallel too, and draw."""

from stopelab.commands.doctor.command import doctor

__all__ = ["doctor"]
