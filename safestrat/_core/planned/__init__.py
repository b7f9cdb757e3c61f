"""Bets that spend their wealth by a planned size."""
