"""A 5G NR cell over many slots, with proportional-fair weights."""
