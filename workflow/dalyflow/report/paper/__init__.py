"""What a journal asks for: tables as it prints them, and the GATHER checklist."""
