"""Instances from the positions of nodes."""
