"""Turning users' files into text, documents and instances."""
