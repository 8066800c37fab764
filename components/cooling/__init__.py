"""Heat rejection to the air."""
