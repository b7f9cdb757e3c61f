"""What earlier blocks say about the next."""
