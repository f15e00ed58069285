"""Many runs: planning, storing, resuming, and their ratios."""
