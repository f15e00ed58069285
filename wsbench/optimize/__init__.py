"""One description of an integer program, and the only code that touches OR-Tools."""
