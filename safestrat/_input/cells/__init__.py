"""Columns as any source gives them, and what their cells mean: labels, counts or times."""
