"""What every layer shares: limits, checks of arguments, labels, and ways to show results."""
