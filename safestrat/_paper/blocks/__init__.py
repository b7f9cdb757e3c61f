"""From counts and records to Blocks."""
