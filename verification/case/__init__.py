"""A case's inputs: units, validated tables and dotted keys."""
