"""Users' own problems. Each becomes a `Family`, and so gets all that a built-in one has."""
