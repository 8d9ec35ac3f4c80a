"""What spans the ranks: the libraries, collective steps, the partitioned mesh, fields, checkpoints and caches."""

from fem.parallel.import_hook import import_after

# `fem` loads this package before any of its kernels, and a run with no kernel never loads Numba.
import_after("numba", "fem.parallel.kernel_cache")
