"""Stores of heat."""

__all__: list[str] = []
