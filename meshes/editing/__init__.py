"""Meshes made from meshes: joined, parted along surfaces, sliced, or turned into tetrahedra."""
