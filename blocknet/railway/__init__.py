"""Track and trains: the stretch of railway that one post simulates."""
