"""Working and judging a post as a trained signaller would."""
