"""The mesh itself: its arrays, topology, measures and checks, and reading one out of Gmsh."""
