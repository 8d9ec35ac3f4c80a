"""Whether a body fails: the push, the criteria and the verdict."""
