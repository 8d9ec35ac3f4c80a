"""What spans the ranks: the libraries, collective steps, the partitioned mesh, fields and checkpoints."""
