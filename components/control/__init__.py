"""Controllers, sensors and actuators."""

__all__: list[str] = []
