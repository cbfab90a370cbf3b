"""Text to meaning: ages, dates, sexes and numbers."""
