"""What yes/no outcomes and counts of events share: rows that are sums, and their accidents."""
