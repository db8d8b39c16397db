"""Layouts: their TOML files, and the specs that are built from them."""
