"""Pumps, compressors, turbines and generators."""
