"""Posts as processes: websockets, keys, the journal, and faults of the network."""
