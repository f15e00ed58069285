"""The solver's side of a run, with one module for each kind of solver."""
