"""Gains per band, and complex channel matrices."""

import numpy as np
import pytest

from tests.readers.fuzzing import saved

BANDS, BEAMS = "gains --unit linear --family subband", "gains --family beamforming --noise-dbm 0"
RNG = np.random.default_rng(0)
GAINS = RNG.random((5, 2, 3, 3))  # [instance][band][link][link]
CHANNELS = RNG.normal(size=(20, 2, 3)) + 1j * RNG.normal(size=(20, 2, 3))


@pytest.mark.parametrize("axes", [(0, 1, 2, 3), (0, 2, 3, 1), (1, 2, 3, 0), (2, 3, 1, 0)])
def test_a_set_of_gains_per_band_in_any_order(import_set, axes):
    flags = {(0, 2, 3, 1): "--band-axis last", (1, 2, 3, 0): "--stack-axis last"}.get(axes, "")
    found, said = import_set(f"{BANDS} {flags}", {"g.npy": saved(np.save, GAINS.transpose(axes))})
    assert np.array_equal([one.gains for one in found.values()], GAINS)
    assert "[band: 2]" in said
    assert "[instance: 5]" in said


def test_an_open_shape_is_asked_about(run_import, refusal):
    cube = saved(np.save, GAINS[:3, 0])
    assert "[link: 3][link: 3][band: 3] (--band-axis last)" in refusal(BANDS, cube)
    found, _ = run_import(f"{BANDS} --band-axis last --transpose --power-levels 0,1", cube)
    assert np.array_equal(found.gains, GAINS[:3, 0].T)
    assert found.power_levels.tolist() == [[0, 1]] * 3


def test_channel_matrices(run_import, import_set, refusal):
    found, said = run_import(BEAMS, saved(np.save, CHANNELS[0]))
    assert np.array_equal(found.channels, CHANNELS[0])
    assert "rows as 2 users" in said
    assert "--conjugate" in said
    found, _ = run_import(f"{BEAMS} --transpose --conjugate", saved(np.save, CHANNELS[0].conj().T))
    assert np.array_equal(found.channels, CHANNELS[0])

    parts, last = np.stack([CHANNELS.real, CHANNELS.imag], -1), np.moveaxis(CHANNELS, 0, 2)
    assert "--stack-axis last" in refusal(BEAMS, saved(np.save, last))
    for flags, array in (("", CHANNELS), ("", parts), ("--stack-axis last", last)):
        found, _ = import_set(f"{BEAMS} {flags}", {"h.npy": saved(np.save, array)})
        assert np.array_equal([one.channels for one in found.values()], CHANNELS)
    assert "is not a coefficient" in refusal(BEAMS, saved(np.save, CHANNELS[0] * np.nan))
