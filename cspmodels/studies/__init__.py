"""Questions put to a flowsheet that take many solves."""
