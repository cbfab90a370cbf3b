"""Totals, repeats, gaps and other signs that a file is misread."""
