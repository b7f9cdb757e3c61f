"""Outcomes that come as summaries, and are tested by the normal approximation."""
