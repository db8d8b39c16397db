"""Diagrams and tables of a layout, all derived from its specs. Nothing here is parsed as markup."""
