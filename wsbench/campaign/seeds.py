"""Telling the user which seeds a set has used, so that training and test sets stay apart."""

from collections.abc import Collection
from typing import Any

import msgspec
from numpy.typing import NDArray

from wsbench.campaign.datasets.columns import Column


def seeds_of(details: Column | NDArray[Any]) -> list[int]:
    """Of the generated instances of a dataset."""
    blocks = details.blocks() if isinstance(details, Column) else [details]
    origins = (msgspec.json.decode(bytes(text))["origin"] for block in blocks for text in block)
    seeds = ((origin or {}).get("seed") for origin in origins)
    return [seed for seed in seeds if isinstance(seed, int)]


def seeds_remark(seeds: Collection[int]) -> str:
    first, last = min(seeds), max(seeds)
    used = f"seed {first}" if first == last else f"seeds {first} to {last}"
    if len(set(seeds)) <= last - first:
        used = f"{len(set(seeds)):,} of the {used}"
    return f"Used {used}. Fresh instances, as a test set needs, start at seed {last + 1}"
