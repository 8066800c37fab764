"""Parabolic trough collectors, from a length of receiver to a field."""
