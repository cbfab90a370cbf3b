"""What dalyflow needs of the computer: files, threads, Ctrl-C, size limits, and where its own files are."""
