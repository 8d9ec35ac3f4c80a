"""Many solves for one answer: the onset search, strength reduction and the mesh study."""
