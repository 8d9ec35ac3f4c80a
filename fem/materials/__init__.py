"""Constitutive laws of solids and interfaces, and porous materials. They know no mesh."""
