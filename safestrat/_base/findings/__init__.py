"""The plain data that every report is made of, and the sentences that reports share."""
