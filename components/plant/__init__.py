"""The surroundings of a plant, and the rules by which it is run."""
