"""The one solid: its cells, contacts and stages, and the ways to load it."""
