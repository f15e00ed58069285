"""What `show` prints."""

from wsbench.core.arrays import STRICT
from wsbench.families.sinr import partition
from wsbench.families.sinr.instance import SinrInstance
from wsbench.radio.channel import to_db


def facts(instance: SinrInstance) -> dict[str, object]:
    places = instance.gains if instance.nodes is None else instance.nodes
    found: dict[str, object] = {
        "links": len(instance.links),
        "nodes": 0 if places is None else len(places),
        "total weight": instance.weights.sum(),
        "threshold (dB)": to_db(instance.threshold),
        "links that fail alone": int((instance.allowances(STRICT) <= 0).sum()),
    }
    if instance.nodes is not None and len(instance.links):
        found["shortest link"], found["longest link"] = (
            instance.lengths.min(),
            instance.lengths.max(),
        )
        found["path-loss exponent κ"] = instance.path_loss_exponent
        found["power exponent β"] = instance.power_exponent
    if reason := partition.skip_reason(instance):
        return {**found, "partition": f"skipped: {reason}"}
    promise = partition.guarantee(instance)
    return {
        **found,
        "partition's K": promise.details.get("K"),
        "partition's ω": promise.details.get("omega"),
        "partition's guarantee": promise.ratio,
    }
