"""Subnetworks in a factory hall, with the dense clutter of 3GPP TR 38.901."""

import numpy as np

from wsbench.core.arrays import Floats
from wsbench.core.errors import InputError
from wsbench.radio import channel
from wsbench.radio.rounding import rounded_from_db

NOISE_WATTS = rounded_from_db(-174 + 5 + 70 - 30)  # a noise figure of 5 dB, over 10 MHz
_CARRIER_GHZ = 6.0
_WALL_CLEARANCE, _SPACING, _DEVICE_DISTANCES = 1.0, 2.0, (0.8, 1.0)
_SHADOWING_DB, _CORRELATION_DISTANCE = 7.2, 5.0
_NEAREST = 0.01  # metres, from a device to another subnetwork's controller
_MOST_DRAWS = 5000  # of one controller


def place_subnetworks(
    random: np.random.RandomState, count: int, side: float
) -> tuple[Floats, Floats]:
    """The devices, which transmit, and their controllers."""
    controllers = np.empty((count, 2))
    for placed in range(count):
        for _ in range(_MOST_DRAWS * (side >= 2 * _WALL_CLEARANCE)):
            place = channel.on_grid(random.uniform(_WALL_CLEARANCE, side - _WALL_CLEARANCE, 2), 100)
            if (((controllers[:placed] - place) ** 2).sum(axis=1) >= _SPACING**2).all():
                controllers[placed] = place
                break
        else:
            raise InputError(
                f"only {placed} subnetworks fit in the square, {_SPACING:g} m apart and "
                f"{_WALL_CLEARANCE:g} m from the walls; raise side, or lower links"
            )
    offsets = channel.offsets_at(random, random.uniform(*_DEVICE_DISTANCES, count))
    return channel.on_grid(controllers + offsets, 100), controllers


def mean_gains(random: np.random.RandomState, devices: Floats, controllers: Floats) -> Floats:
    """[device][controller], with path loss and shadowing."""
    distances = np.maximum(channel.distances_between(devices, controllers), _NEAREST)
    at_devices, at_controllers = np.split(_field(random, np.vstack([devices, controllers])), 2)
    correlation = np.exp(-distances / _CORRELATION_DISTANCE)
    factor = (1 - correlation) / np.sqrt(2 + 2 * correlation)
    shadowing = (at_devices[:, None] + at_controllers) * factor
    return np.asarray(channel.from_db(-path_loss_db(distances) - shadowing))


def path_loss_db(distances: Floats) -> Floats:
    metres, carrier = np.log10(distances), np.log10(_CARRIER_GHZ)
    in_sight = 31.84 + 21.5 * metres + 19 * carrier
    blocked = np.maximum(33 + 25.5 * metres, 18.6 + 35.7 * metres) + 20 * carrier
    is_in_sight = 0.4 ** (distances / 2) > 0.5
    return np.asarray(np.where(is_in_sight, in_sight, np.maximum(in_sight, blocked)))


def _field(random: np.random.RandomState, places: Floats) -> Floats:
    """A Gaussian field, in dB. It is rounded, since processors differ in a factor's last digits."""
    correlation = np.exp(-channel.distances_between(places, places) / _CORRELATION_DISTANCE)
    factor = np.linalg.cholesky(correlation + 1e-9 * np.eye(len(places)))
    return np.asarray((_SHADOWING_DB * factor @ random.standard_normal(len(places))).round(3))
