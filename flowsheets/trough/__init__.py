"""A parabolic trough plant."""
