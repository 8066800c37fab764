"""Pumps, turbines and generators."""
