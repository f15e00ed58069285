"""Instances from measured signal strengths."""
