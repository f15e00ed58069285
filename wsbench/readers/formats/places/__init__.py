"""Maps and lists of places, as points."""
