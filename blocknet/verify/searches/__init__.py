"""Searching the models, and growing a cone until its hazard is settled."""
