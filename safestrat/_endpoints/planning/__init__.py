"""What a design asks of a kind of outcome, and what all kinds share for that."""
