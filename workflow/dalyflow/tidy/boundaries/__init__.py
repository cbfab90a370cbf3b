"""The regions' shapes for a map: from a GeoJSON file to small flat outlines, each with its region."""
