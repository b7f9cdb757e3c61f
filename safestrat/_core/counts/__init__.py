"""Blocks as columns, records on their way into blocks, and the counts so far."""
