"""Studies under one method, and why methods and populations differ."""
