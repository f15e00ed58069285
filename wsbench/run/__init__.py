"""One solver on one instance: in a worker process, under limits, and checked.

The modules here are shared by both sides. `host` is wsbench's side, and `worker` the solver's.
"""
