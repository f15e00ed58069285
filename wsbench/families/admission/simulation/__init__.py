"""The load-balancing engine of Mäkeläinen et al., each round an `admission` problem."""
