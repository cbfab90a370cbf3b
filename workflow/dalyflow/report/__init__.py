"""Tables, plots and pages. Nothing here changes a number."""
