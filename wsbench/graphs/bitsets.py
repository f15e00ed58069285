"""Sets of vertices as rows of 64-bit words."""

import numpy as np

from wsbench.core.arrays import Flags, Words
from wsbench.core.jit import kernel, step, trailing_zeros
from wsbench.graphs.adjacency import Lists, item

ONE = np.uint64(1)


def packed(matrix: Flags) -> Words:
    """Each row of a Boolean matrix as a set."""
    words = np.zeros((len(matrix), (matrix.shape[1] + 63) // 64), dtype=np.uint64)
    octets = np.packbits(matrix, axis=1, bitorder="little")
    words.view(np.uint8)[:, : octets.shape[1]] = octets
    return words


def unpacked(words: Words, count: int) -> Flags:
    return np.unpackbits(words.view(np.uint8), axis=1, count=count, bitorder="little").view(
        np.bool_
    )


@kernel
def packed_lists(neighbours: Lists) -> Words:
    count = len(neighbours.starts) - 1
    words = np.zeros((count, (count + 63) // 64), np.uint64)
    for vertex in range(count):
        for at in range(neighbours.starts[vertex], neighbours.starts[vertex + 1]):
            insert(words[vertex], item(neighbours, at))
    return words


@step
def insert(words: Words, member: int) -> None:
    words[member >> 6] |= ONE << np.uint64(member & 63)


@step
def discard(words: Words, member: int) -> None:
    words[member >> 6] &= ~(ONE << np.uint64(member & 63))


@step
def contains(words: Words, member: int) -> bool:
    return bool(words[member >> 6] >> np.uint64(member & 63) & ONE)


@step
def lowest(word: np.uint64, index: int) -> int:
    """The least member in word number `index` of a set."""
    return 64 * index + np.int64(trailing_zeros(word))  # type: ignore[return-value]


@step
def first(words: Words) -> int:
    """The least member, or -1."""
    for index in range(len(words)):
        if words[index]:
            return lowest(words[index], index)
    return -1


@step
def assign(target: Words, source: Words) -> None:
    for index in range(len(target)):
        target[index] = source[index]


@step
def clear(words: Words) -> None:
    for index in range(len(words)):
        words[index] = 0


@step
def common_count(left: Words, right: Words) -> int:
    count = 0
    for index in range(len(left)):
        word = left[index] & right[index]
        while word:
            word &= word - ONE
            count += 1
    return count


@step
def overlap(left: Words, right: Words) -> bool:
    common = np.uint64(0)
    for index in range(len(left)):
        common |= left[index] & right[index]
    return bool(common)
