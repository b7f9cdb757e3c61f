"""A whole analysis in one call, and its text."""
