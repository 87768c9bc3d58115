"""The search for the best prices, and the proof of how good they are."""
