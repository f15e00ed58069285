"""The maximum-weight independent set as an integer program."""

from wsbench.core.arrays import Flags, Floats, Ints
from wsbench.families.graph.instance import GraphInstance
from wsbench.graphs.adjacency import memberships, neighbours_from_edges
from wsbench.graphs.cliques import covering_cliques
from wsbench.optimize.model import Formulation, ModelBuilder, chosen_in, point_of, require_room


def strong_model(instance: GraphInstance, allowed: Flags | None = None) -> Formulation:
    """One constraint for each maximal clique, among the `allowed` vertices."""
    require_room(len(instance.edges))
    allowed = instance.weights > 0 if allowed is None else allowed
    edges = instance.edges[allowed[instance.edges].all(axis=1)]
    edges.flags.writeable = False  # like an instance's, so that one compiled kernel serves both
    cliques = covering_cliques(neighbours_from_edges(edges, len(allowed)), 20 * len(allowed))
    builder = ModelBuilder()
    chosen = builder.variables(allowed, gains=instance.weights)
    builder.at_most_one(*memberships(cliques), chosen)
    return _formulation(builder, chosen)


def paper_model(instance: GraphInstance) -> Formulation:
    """One constraint for each edge."""
    builder = ModelBuilder()
    chosen = builder.variables(instance.weights >= 0, gains=instance.weights)
    builder.not_both(instance.edges, chosen)
    return _formulation(builder, chosen)


def _formulation(builder: ModelBuilder, chosen: Ints) -> Formulation:
    model = builder.build()

    def encode(plan: Flags) -> Floats:
        return point_of(model, (chosen, plan))

    return Formulation(model, lambda point: chosen_in(point, chosen), encode)
