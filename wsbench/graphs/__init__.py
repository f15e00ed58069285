"""Compiled graph algorithms that several families need."""
