"""The way out: findings as text, as a web page and as pictures."""
