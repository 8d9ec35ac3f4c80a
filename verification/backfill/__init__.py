"""What the models of stopes share: their shape, their walls, their lifts and their pictures."""
