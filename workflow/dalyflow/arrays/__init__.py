"""The arrays that the formulas compute with: their dimensions have names, and their numbers have draws."""
