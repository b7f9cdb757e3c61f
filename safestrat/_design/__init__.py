"""From two of effect size, power and size, the third."""
