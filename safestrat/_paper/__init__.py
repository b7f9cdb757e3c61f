"""The procedures of Turner and Grünwald (2023), on blocks of yes/no outcomes."""
