"""Newton's method, time stepping, adjoints and reduction to maps. They know equations, and no component."""
