"""One trough loop under passing clouds, and a plant that sells its stored heat when prices are high."""

from cspmodels.flowsheets.field_control.dispatch import Dispatched, dispatch_storage

__all__ = ["Dispatched", "dispatch_storage"]
