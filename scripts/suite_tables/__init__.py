"""The suite's results in the README and the docs: `python -m scripts.suite_tables results/verify`."""
