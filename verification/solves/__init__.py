"""The solves that the figures and the suite's long comparisons share, each named by its inputs.

A task runs on all ranks together, and its answer is whole on rank 0. Saved answers outlast a change to the figures or
to the suite, so all code that computes one belongs here or below.
"""
