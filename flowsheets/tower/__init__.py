"""Central receiver plants: the six designs of Abengoa (2010)."""
