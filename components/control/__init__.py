"""Controllers, sensors and actuators, and the steam drum whose pressure and level they hold."""

from cspmodels.components.control.actuator import Actuator
from cspmodels.components.control.feed_forward import FeedForward
from cspmodels.components.control.pid import PID
from cspmodels.components.control.sensor import Sensor
from cspmodels.components.exchangers.steam_drum import SteamDrum

__all__ = ["PID", "Actuator", "FeedForward", "Sensor", "SteamDrum"]
