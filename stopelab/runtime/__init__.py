"""The process and its machine: ranks, jobs, progress and faults."""
