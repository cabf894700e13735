"""One group of vehicles in the interior-point method: its iterate, and its part of a Newton step.

In each slot a vehicle has three shares that add up to 1: charging, discharging and idle. With the
slacks to its floor and its ceiling they make five positive `slacks`, each with one of `duals`.
"""

import numpy as np

from baylight.arrays import Floats
from baylight.optimizers.v2g.batteries import Batteries
from baylight.optimizers.v2g.chains import Chains


class Group:
    """Minimises `price_per_kw` × power + wear + `stiffness` / 2 × power², plus the signal's price.

    A step is `linearise`, then `aim` and `direct` (twice, for predictor and corrector), and `move`.
    """

    def __init__(
        self, batteries: Batteries, price_per_kw: Floats, stiffness: float, typical_cost: float
    ) -> None:
        self._batteries, self._price, self._stiffness = batteries, price_per_kw, stiffness
        self._charge, self._discharge = batteries.charge_kw, batteries.discharge_kw
        self._gain = gain = self._charge * batteries.kwh_per_charge_kw
        self._loss = loss = self._discharge * batteries.kwh_per_discharge_kw
        self._wear = self._discharge * batteries.wear_per_kw

        # Start with the level almost flat, and every product of slack and dual alike.
        both = gain + loss + 1e-12
        charging, discharging = 0.02 + 0.5 * loss / both, 0.02 + 0.5 * gain / both
        level = (gain * charging - loss * discharging).cumsum(axis=1)
        room = 0.3 * np.maximum(batteries.ceiling_kwh - batteries.floor_kwh, both) + 1e-3
        above = np.maximum(level - batteries.floor_kwh, room)
        below = np.maximum(batteries.ceiling_kwh - level, room)
        self.slacks = np.stack([charging, discharging, 1 - charging - discharging, above, below])
        self.duals = typical_cost / self.slacks
        self.gap = typical_cost * self.slacks.size
        # A direction holds each slack's change as a share of itself.
        self._growth: Floats = np.empty_like(self.slacks)
        self._pull: Floats | None = None

    @property
    def power_kw(self) -> Floats:
        return np.asarray(self._charge * self.slacks[0] - self._discharge * self.slacks[1])

    @property
    def limit_price(self) -> Floats:
        return np.asarray(self.duals[4] - self.duals[3])

    def linearise(self, signal_price: Floats) -> None:
        """Eliminate each slot's shares, which leaves one chain a vehicle."""
        batteries, slacks = self._batteries, self.slacks
        gain, loss, charge, discharge = self._gain, self._loss, self._charge, self._discharge
        up, down, idle, floor, ceiling = self.duals / slacks

        price = self._price + signal_price
        first, second, cross = up + idle, down + idle, idle
        determinant = up * second + down * idle
        if stiffness := self._stiffness:
            price = price + stiffness * self.power_kw
            determinant += stiffness * (
                up * discharge**2 + down * charge**2 + idle * (charge + discharge) ** 2
            )
            first, second = first + stiffness * charge**2, second + stiffness * discharge**2
            cross = cross - stiffness * charge * discharge
        self._inverse = second / determinant, first / determinant, cross / determinant
        self._per_gain = self._shares(gain, -loss)
        self._per_power = self._shares(charge, -discharge)
        self._mixed = gain * self._per_power[0] - loss * self._per_power[1]
        self._link = 1 / (floor + ceiling)
        self._chains = Chains(gain * self._per_gain[0] - loss * self._per_gain[1], self._link)

        limit_price = self.limit_price
        burden = limit_price[:, ::-1].cumsum(axis=1)[:, ::-1]
        self._descents = (
            -(price * charge + burden * gain),
            price * discharge + burden * loss - self._wear,
        )
        level = (gain * slacks[0] - loss * slacks[1]).cumsum(axis=1)
        self._misses = (
            level - batteries.floor_kwh - slacks[3],
            batteries.ceiling_kwh - level - slacks[4],
        )
        self._limit_miss = limit_price - floor * self._misses[0] + ceiling * self._misses[1]

    def response(self) -> Floats:
        """How the group's power falls as the signal's price rises. Upper triangle only."""
        direct = self._charge * self._per_power[0] - self._discharge * self._per_power[1]
        return np.diag(direct.sum(axis=0)) - self._chains.summed_inverse(self._mixed)

    def aim(self, product: float | None) -> Floats:
        """The change in the group's power if the signal's price stayed.

        With no `product` this is the predictor. The corrector aims each slack × dual at it.
        """
        (on_charging, on_discharging), limit_miss = self._descents, self._limit_miss
        self._pull = None
        if product is not None:
            # Each dual's aim, with the predictor's second-order term.
            pull = self._pull = self._growth + 1
            pull *= self._growth
            pull *= self.duals
            pull += product / self.slacks
            on_charging = on_charging + pull[0] - pull[2]
            on_discharging = on_discharging + pull[1] - pull[2]
            limit_miss = limit_miss + pull[3] - pull[4]
        self._offset = limit_miss * self._link
        self._free = self._shares(on_charging, on_discharging)
        gained = self._gain * self._free[0] - self._loss * self._free[1] - self._offset
        gained[:, 1:] += self._offset[:, :-1]
        self._burden_move = self._chains.solve(gained)
        power = self._charge * self._free[0] - self._discharge * self._free[1]
        return np.asarray((power - self._mixed * self._burden_move).sum(axis=0))

    def direct(self, price_move: Floats | None) -> float:
        """Finish the direction, and return how far the worst slack or dual falls, as a share."""
        burden, (charging, discharging) = self._burden_move, self._free
        if price_move is not None:
            burden = burden - self._chains.solve(self._mixed * price_move)
            charging = charging - self._per_power[0] * price_move
            discharging = discharging - self._per_power[1] * price_move
        growth = self._growth
        np.subtract(charging, self._per_gain[0] * burden, out=growth[0])
        np.subtract(discharging, self._per_gain[1] * burden, out=growth[1])
        np.subtract(-growth[0], growth[1], out=growth[2])
        level = -np.diff(burden, axis=1, append=0) * self._link + self._offset
        np.add(self._misses[0], level, out=growth[3])
        np.subtract(self._misses[1], level, out=growth[4])
        growth /= self.slacks
        if self._pull is None:
            return float(max(-growth.min(), 1 + growth.max()))
        # A dual grows by pull / dual − growth − 1 of itself.
        self._pull /= self.duals
        self._pull -= growth
        return float(max(-growth.min(), 1 - self._pull.min()))

    def gap_after(self, step: float) -> float:
        """After the predictor, whose first-order change is the whole gap."""
        moves = self._growth * self.slacks
        second = np.vdot(moves, self.duals) + np.vdot(moves, self.duals * self._growth)
        return (1 - step) * self.gap - step**2 * float(second)

    def move(self, step: float) -> None:
        """After the corrector."""
        assert self._pull is not None
        for values, change, rest in (
            (self.slacks, self._growth, 1),
            (self.duals, self._pull, 1 - step),
        ):
            change *= step
            change += rest
            values *= change
        self.gap = float(np.vdot(self.slacks, self.duals))

    def _shares(self, on_charging: Floats, on_discharging: Floats) -> tuple[Floats, Floats]:
        first, second, cross = self._inverse
        return (
            first * on_charging - cross * on_discharging,
            second * on_discharging - cross * on_charging,
        )
