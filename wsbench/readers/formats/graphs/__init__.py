"""Graph files, as vertices and edges."""
