"""What the bytes of a file hold, whatever they mean."""
