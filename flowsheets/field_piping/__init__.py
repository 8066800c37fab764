"""The piping of a trough field."""
