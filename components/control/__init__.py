"""Controllers, sensors and actuators."""
