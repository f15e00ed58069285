"""The solvers that every family has: `search`, `exact`, `cpsat` and `mip`."""
