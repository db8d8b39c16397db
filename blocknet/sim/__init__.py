"""Scenarios, the virtual line, soak runs and the verifier."""
