"""Instances of one family with their best schedules, as arrays in a .npz, .mat or .h5 file."""
