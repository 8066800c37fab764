"""Boundaries, junctions and the things that fluid runs through."""
