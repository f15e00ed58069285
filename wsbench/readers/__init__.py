"""Users' files as neutral data: positions, rates, gains and graphs. It knows no family."""
