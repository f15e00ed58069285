"""Complex numbers, from what a solver hands over to the file's form."""

import numpy as np
import pytest

from wsbench.core.array_form import ArrayForm
from wsbench.core.arrays import plain_lists
from wsbench.core.errors import InputError
from wsbench.core.json_values import json_value
from wsbench.run.answer import portable

FORM = ArrayForm("[user][antenna]", lambda _: (2, 2), plain_lists, None, entries="complex")
BEAMS = np.array([[1 + 2j, -0.5j], [0, 0]])
PAIRS = [[[1, 2], [0, -0.5]], [[0, 0], [0, 0]]]


class MarkedTensor:
    """As in PyTorch, the conjugate is only a mark, and it stops the conversion."""

    def __init__(self, values):
        self.values = values

    def resolve_conj(self):
        return self.values.conj()

    def __array__(self, *_, **__):
        raise RuntimeError("Can't call numpy() on Tensor that has conjugate bit set.")


@pytest.mark.parametrize(
    "given",
    [
        BEAMS,
        BEAMS.astype(np.complex64)[None],
        np.asfortranarray(BEAMS),
        BEAMS.tolist(),
        [BEAMS[0], np.zeros(2)],
        PAIRS,
        np.float32(PAIRS),
        MarkedTensor(BEAMS.conj()),
    ],
)
def test_each_form_of_an_answer_gives_the_same_pairs(given):
    assert FORM.read(None, portable(given)) == PAIRS


def test_real_beams_are_complex_ones():
    assert FORM.read(None, np.eye(2)) == [[[1, 0], [0, 0]], [[0, 0], [1, 0]]]


def test_large_and_small_arrays_convert_alike():
    large = np.tile(BEAMS, (500, 1))
    assert json_value({"h": large, "x": 1j}) == {"h": PAIRS * 500, "x": [0, 1]}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (BEAMS * [1, np.nan], r"nan.* at \[0\]\[1\]"),
        (np.zeros((2, 2, 3)), r"the shape \(2, 2, 3\)"),
        ([[1j, 2], [3]], "unequal lengths"),
    ],
)
def test_what_does_not_fit_is_refused(given, words):
    with pytest.raises(InputError, match=words):
        FORM.read(None, portable(given))


def test_a_real_form_refuses_complex_numbers():
    shares = ArrayForm("[link]", lambda _: (2,), plain_lists, None, entries="share")
    with pytest.raises(InputError, match="expected an array of shape"):
        shares.read(None, portable(np.array([1j, 0])))
