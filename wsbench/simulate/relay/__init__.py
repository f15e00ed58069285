"""A relay network over many frames: packets arrive, channels fade and queues drain."""
