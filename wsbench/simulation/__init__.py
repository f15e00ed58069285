"""Schedulers over time: frames, queues, measures and the long-run optimum. It knows no family."""
