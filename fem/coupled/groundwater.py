"""Alias."""

from fem.seepage.seepage import Seepage as Groundwater

__all__ = ["Groundwater"]
