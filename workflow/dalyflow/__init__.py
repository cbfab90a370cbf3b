"""From public surveillance files to disability-adjusted life years."""

__version__ = "0.1.0"
