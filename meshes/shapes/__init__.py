"""Builders of the built-in shapes: barricade, dike, hole, stope and box."""
