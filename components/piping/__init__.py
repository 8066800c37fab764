"""Field piping."""
