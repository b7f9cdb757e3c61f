"""Whole tables, given their margins."""
