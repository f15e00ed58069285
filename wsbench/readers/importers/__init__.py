"""What users' data means: instances from positions, rates, gains and graphs."""
