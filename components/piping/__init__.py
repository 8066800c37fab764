"""Field piping."""

__all__: list[str] = []
