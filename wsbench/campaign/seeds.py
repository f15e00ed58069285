"""Telling the user which seeds a set has used, so that training and test sets stay apart."""

import json
from collections.abc import Collection, Iterable


def seeds_of(details: Iterable[bytes]) -> list[int]:
    """Of the generated instances of a dataset."""
    seeds = ((json.loads(text)["origin"] or {}).get("seed") for text in details)
    return [seed for seed in seeds if isinstance(seed, int)]


def seeds_remark(seeds: Collection[int]) -> str:
    first, last = min(seeds), max(seeds)
    used = f"seed {first}" if first == last else f"seeds {first} to {last}"
    if len(set(seeds)) <= last - first:
        used = f"{len(set(seeds)):,} of the {used}"
    return f"Used {used}. Fresh instances, as a test set needs, start at seed {last + 1}"
