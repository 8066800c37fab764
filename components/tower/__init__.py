"""Heliostat fields and central receivers."""

__all__: list[str] = []
