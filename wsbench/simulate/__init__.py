"""Schedulers over time: each round is an instance of a family, given to one of its solvers."""
