"""Dual variables that make the Lagrangian bound low, judging by the columns known so far.

The bound is the sum of the dual variables, plus each group's highest profit once per column that
it takes. Here a soft maximum stands for the highest profit, so Newton's method applies. Its answer
lies between the vertices that the simplex method would give, and so leaves fewer sets near the top.
"""

import numpy as np

from wsbench.core.arrays import Floats, Ints
from wsbench.families.subband.proof.columns import Columns

_MOST_STEPS = 30
_MOST_HALVINGS = 20
_ACCURACY = 0.01  # of the softness


class Pool:
    """Columns, sorted by group, of which every group has at least one."""

    def __init__(self, columns: Columns, counts: Ints) -> None:
        self.columns, self.counts = columns, counts
        self._members = columns.members()
        self._starts = columns.groups.searchsorted(np.arange(len(counts)))

    def profits(self, duals: Floats) -> tuple[Floats, Floats]:
        """Those of the columns, and the highest of each group."""
        profits = self.columns.values - self._members @ duals
        return profits, np.maximum.reduceat(profits, self._starts)

    def estimate(self, duals: Floats) -> float:
        """What the bound would be if there were no other columns."""
        return float(duals.sum() + self.counts @ self.profits(duals)[1])

    def best_duals(self, centre: Floats, softness: float, reach: float) -> Floats:
        """Minimise the soft bound plus |duals - centre|² / (2 reach)."""
        groups, duals = self.columns.groups, centre

        def cost_and_chances(duals: Floats) -> tuple[float, Floats]:
            profits, highest = self.profits(duals)
            odds = np.exp(np.maximum((profits - highest[groups]) / softness, -50))
            totals = np.add.reduceat(odds, self._starts)
            moved = duals - centre
            bound = duals.sum() + self.counts @ (highest + softness * np.log(totals))
            return bound + moved @ moved / (2 * reach), odds / totals[groups]

        cost, chances = cost_and_chances(duals)
        length = 1.0
        for _ in range(_MOST_STEPS):
            weighted = self._members * chances[:, None]
            means = np.add.reduceat(weighted, self._starts)
            slope = 1 - self.counts @ means + (duals - centre) / reach
            moments = (weighted.T * self.counts[groups]) @ self._members
            spread = moments - (means.T * self.counts) @ means
            step = -np.linalg.solve(spread / softness + np.eye(len(duals)) / reach, slope)
            promised = -slope @ step
            if promised < _ACCURACY * softness:
                break
            length = min(1.0, 2 * length)
            for _ in range(_MOST_HALVINGS):
                new_cost, chances = cost_and_chances(duals + length * step)
                if new_cost < cost - 0.1 * length * promised:
                    break
                length /= 2
            else:
                break
            duals, cost = duals + length * step, new_cost
        return duals
