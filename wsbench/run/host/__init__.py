"""wsbench's side of a run: it starts workers, holds them to their limits, and ends them."""
