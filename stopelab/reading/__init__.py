"""Reading what users write: case files, tables and typed values."""
