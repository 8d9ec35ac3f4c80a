"""Elements: strains from unknowns, and forces from stresses. They know no law."""
