"""What may be published: the rows that pages show, with their caveats, and with small counts suppressed."""
