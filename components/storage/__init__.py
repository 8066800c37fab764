"""Stores of heat."""
