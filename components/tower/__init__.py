"""Heliostat fields and central receivers."""
