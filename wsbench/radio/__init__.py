"""Path loss, fading and rate tables."""
