"""The direct steam generation tower of UC3M (2013), in its four designs."""
