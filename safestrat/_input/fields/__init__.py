"""Columns as any source gives them, and what their fields mean: labels, counts or times."""
