"""Checksums of results, what an update changed, and where a number comes from."""
