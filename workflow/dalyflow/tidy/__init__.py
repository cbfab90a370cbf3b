"""Bytes to series. Everything that knows about a publisher's habits is here."""
