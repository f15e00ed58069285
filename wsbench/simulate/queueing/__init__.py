"""Queues on the links of a network, and the largest load at which a solver keeps them stable."""
