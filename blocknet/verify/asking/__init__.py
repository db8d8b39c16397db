"""What a user asks of the verifier, and the reports and files that answer it."""
