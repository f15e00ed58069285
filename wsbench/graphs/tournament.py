"""A priority queue over fixed items: `tree[1]` is the item of least key, lowest index on ties."""

from wsbench.core.arrays import Floats, Ints
from wsbench.core.jit import step


@step
def _winner(keys: Floats, left: int, right: int) -> int:
    if keys[left] < keys[right] or (keys[left] == keys[right] and left < right):
        return left
    return right


@step
def play_all(tree: Ints, keys: Floats) -> None:
    """Fill `tree`, of twice the length of `keys`."""
    count = len(keys)
    for item in range(count):
        tree[count + item] = item
    for node in range(count - 1, 0, -1):
        tree[node] = _winner(keys, tree[2 * node], tree[2 * node + 1])


@step
def replay(tree: Ints, keys: Floats, item: int) -> None:
    """Mend the tree after one item's key has changed."""
    node = (len(keys) + item) >> 1
    while node:
        tree[node] = _winner(keys, tree[2 * node], tree[2 * node + 1])
        node >>= 1
