"""The optimum as a set partition: each band takes one set of links, and each link is in one set."""
