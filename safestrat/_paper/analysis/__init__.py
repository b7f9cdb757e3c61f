"""`analyze`: the paper's procedures in one call, and their report."""
