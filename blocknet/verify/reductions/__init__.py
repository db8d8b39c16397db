"""The model in which proofs are made: classes, patches and sets of states."""
