"""One thermocline vessel, cycled to its periodic state."""
