"""One trough loop under passing clouds, and a plant that sells its stored heat when prices are high."""
