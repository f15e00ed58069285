"""Rescaling a model for a back end. Every rounding here relaxes it, so bounds stay valid."""

from dataclasses import replace

import numpy as np

from wsbench.core.arrays import Flags, Floats, common_step
from wsbench.optimize.model import Model

_CROWDED = 1e-3  # gains that are spread as in any ordinary instance give about 1
_SAME_GAIN = 1e-12  # a relative difference that is only rounding


def objective_step(model: Model) -> float:
    """What every value of the objective is a multiple of; 0 if there is no such number."""
    exact = model.integer.all() and model.gains @ model.upper < 2**48
    return common_step(model.gains) if exact else 0.0


def needs_exact_arithmetic(model: Model) -> bool:
    """Whether HiGHS and SCIP, with tolerances near 10⁻⁶, are likely to overlook a better point.

    They are when most gains nearly equal another, since many points then differ by less than that.
    """
    gaps = np.diff(np.log(np.sort(model.gains[model.gains > 0])))
    gaps = gaps[gaps > _SAME_GAIN]
    crowded = len(gaps) > 0 and np.median(gaps) * len(gaps) < _CROWDED
    return bool(model.ill_conditioned or crowded)


def power_of_two(values: Floats | float) -> Floats:
    """The largest power of two at or below each value; dividing by one loses nothing."""
    return np.asarray(np.ldexp(0.5, np.frexp(values)[1]))


def in_units_of(model: Model, unit: float) -> Model:
    """The same model with its objective, and so its credits, divided by `unit`."""
    divisors = np.where(credit_rows(model), unit, 1.0)
    scaled = model.coefficients / divisors[model.rows]
    return replace(
        model,
        gains=np.divide(model.gains, unit, out=model.gains.copy(), where=model.integer),
        upper=np.divide(model.upper, unit, out=model.upper.copy(), where=~model.integer),
        coefficients=np.where(model.integer[model.columns], scaled, model.coefficients),
        limits=model.limits / divisors,
    )


def credit_rows(model: Model) -> Flags:
    return rows_with(model, ~model.integer[model.columns])


def delicate_rows(model: Model, largest: float) -> Flags:
    """Rows without a credit that have a fraction, or a coefficient above `largest`."""
    sizes = np.abs(model.coefficients)
    awkward = rows_with(model, (sizes != np.floor(sizes)) | (sizes > largest))
    return np.asarray((awkward | (model.limits != np.floor(model.limits))) & ~credit_rows(model))


def largest_coefficients(model: Model) -> Floats:
    return np.maximum.reduceat(np.append(np.abs(model.coefficients), 0.0), model.starts[:-1])


def with_rows_divided(model: Model, divisors: Floats) -> Model:
    coefficients = model.coefficients / divisors[model.rows]
    return replace(model, coefficients=coefficients, limits=model.limits / divisors)


def rows_with(model: Model, entries: Flags) -> Flags:
    return np.bincount(model.rows[entries], minlength=len(model.limits)) > 0
