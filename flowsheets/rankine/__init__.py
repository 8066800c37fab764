"""A regenerative reheat steam cycle, heated by oil."""
