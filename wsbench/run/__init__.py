"""One solver on one instance: in a worker process, under limits, and checked."""
