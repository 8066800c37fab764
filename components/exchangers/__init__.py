"""Heaters, heat exchangers and condensers."""
