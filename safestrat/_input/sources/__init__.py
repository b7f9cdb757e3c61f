"""From files as people save them, and from data frames, to columns."""
