"""The fitting rules: what a signal engineer would not pass, although it can be built and run."""
