"""`init`: a first study file from data files."""
