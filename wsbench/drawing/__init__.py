"""Matplotlib, imported only when a picture is wanted."""
