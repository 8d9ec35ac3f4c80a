"""Many independent solves: how `sweep`, `verify` and `figures` run them, resume them, and get past one that fails."""

from stopelab.commands.batch.runner import Batch, Workers, run_batch
from stopelab.commands.batch.store import Store
from stopelab.commands.batch.task import Task

__all__ = ["Batch", "Store", "Task", "Workers", "run_batch"]
