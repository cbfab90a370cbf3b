"""The units of the results."""

YEAR_DAYS = 365.25
PER_PEOPLE = 100_000
"""Rates are per this many people."""
