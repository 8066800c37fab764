"""Variables, ports, components and flowsheets, and their assembly into one system of equations."""
