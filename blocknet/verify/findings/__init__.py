"""What is shown on the virtual line: accidents as scenarios, jams and impasses."""
