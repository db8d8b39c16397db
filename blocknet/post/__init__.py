"""A signal post as a state machine: an input and the time go in, events and messages come out."""
