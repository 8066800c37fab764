"""One collector module on a test stand."""
