"""Checking that this machine can solve, in parallel too, and draw."""

from stopelab._doctor.command import doctor

__all__ = ["doctor"]
