"""What can happen in a cone, one state at a time: its trains, posts and circuits."""
