"""The tower plants of Abengoa 2010."""
