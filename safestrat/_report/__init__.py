"""Findings as plain data, and their words. `analyze` is here; a `Trial` shares its parts."""
