"""The words of a paper for this family."""

from wsbench.core.wording import Wording, settings_without

_AREAS = {
    "h-hop": "Nodes are uniform in a square, with the base station at its centre.",
    "2-hop": "Nodes are uniform in a disc, within two hops of the base station at its centre.",
}
_TREE = (
    "They form a breadth-first tree, and a node that it does not reach is placed again. Each link "
    "has independent Rayleigh fading on each resource block, and gets the highest rate level whose "
    "SNR step it reaches. The edge SNR is the mean SNR at the full transmission range. Queues are "
    "binomial."
)
_UNUSED = {"h-hop": "radius", "2-hop": "side"}

WORDING = Wording(
    title=lambda instance: "relay scheduling",
    model=lambda settings: f"{_AREAS[settings.topology]} {_TREE}",
    in_effect=lambda settings: settings_without(settings, _UNUSED[settings.topology]),
)
