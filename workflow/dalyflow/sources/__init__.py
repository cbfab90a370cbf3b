"""Downloads, the store of raw bytes by checksum, and the lock."""
