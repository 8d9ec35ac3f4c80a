"""Saved results in PyVista."""
