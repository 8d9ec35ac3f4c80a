"""A results folder: its summary, fields, report and checkpoint."""
