"""Tubes in which water boils, and the tower receiver that is made of them."""
