"""Learning a tariff from tapes, by stochastic approximation with averaged iterates.

A ride earns its fare t and has a side effect w: it takes a bike from where it was, to where it may
be worth more or less. Where nobody walks, the best price is t = (t_l − w) / 2. But w depends on the
prices. Each round plays a tape under the current ones, takes revenue's slope in each cell of the
tariff from `worth`, and moves its price part of Newton's step (Polyak and Juditsky, 1992).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Matrix
from ...base.progress import Monitor
from ...history.rebuilt import Reconstruction
from ...playback.comparison import Setting
from ...playback.interval import Values
from ...playback.loop import Streets
from ...playback.policy import Policy, Pricing, as_operated
from ...playback.requests import Floats
from ...playback.sample import Sample
from ...playback.tape import Riders, Tape, deepest_cut, record_tape, tapes_for
from ...tariffs.tariff import periods_of_days
from ..today import working_elasticity
from ..worth import MEMORY, worth_in
from .rules import Rules

_TRUST_IN_TRIPS_ALONE = 1.0
"""Made-up towns would bear the usual trust, but in real ones trips alone rank stations poorly."""


@dataclass(frozen=True)
class Learner:
    """What a tariff is learned from, and the method's constants from ``benchmarks.constants``.

    Attributes
    ----------
    plain, margin
        The price that would be best if bikes never ran out, and how far it lies below the limit.
    trust
        What a measured side effect is multiplied by.
    rounds, rounds_in_zones
        For free prices, whose last half are averaged, and then with the zones fixed.
    pace
        How far a price moves towards its target in a round.
    prior_rides
        A cell's price is pulled towards the plain one, as if by so many rides without side effects.
    caution
        In a range of elasticities, differences between prices shrink by this share of its spread,
        (high − low) / (high + low). Too wide ones cost more than too narrow ones forgo.
    """

    rebuilt: Reconstruction
    streets: Streets
    riders: Riders
    values: Values
    seed: int
    plain: float
    margin: float
    trust: float = 1.3
    rounds: int = 10
    rounds_in_zones: int = 1
    pace: float = 0.45
    prior_rides: float = 120
    memory: float = MEMORY
    caution: float = 0.25

    @classmethod
    def of(cls, setting: Setting) -> "Learner":
        history, rebuilt = setting.history, setting.history.rebuilt
        riders = Riders(setting.belief, working_elasticity(setting))
        level, bills = rebuilt.price_in_force(), rebuilt.bills
        # Without fares, a base price of 0 or less is not what is felt.
        fare = rebuilt.fare_in_force() if history.calibration.pricing.fares else level
        worth = fare + setting.values.ride
        margin = float(
            riders.belief.margins(riders.elasticity, bills.felt_fare, level - bills.base)
        )
        plain, below = level + (margin - worth) / 2, max((margin + worth) / 2, margin / 4)
        alone = history.sources.get("trips", 0.0)
        trust = alone * _TRUST_IN_TRIPS_ALONE + (1 - alone) * cls.trust
        shared = rebuilt, setting.streets, riders, setting.values, setting.seed
        return cls(*shared, plain, below, trust)

    def learn_without(
        self, variants: Sequence[Rules], folds: Sequence[range], left_out: range, monitor: Monitor
    ) -> list[Matrix]:
        """Return for each variant of the rules the best prices, cell by cell, on all folds but one.

        Under rules with zones, they are the best once all other prices keep to those zones.
        """
        rules, random = variants[0], np.random.default_rng([self.seed, left_out.start, 1])
        others = [fold for number, fold in enumerate(folds) if number not in left_out]
        draws = [
            self._tapes(rules, others, left_out.start + draw, random, part)
            for draw, part in monitor.part(0, 0.3).each(range(tapes_for(self.rebuilt)))
        ]
        first_seed = int(random.integers(2**30))

        def derivatives(prices: Matrix, done: int) -> tuple[Matrix, Matrix]:
            monitor.check()
            return self._derivatives(rules, draws[done % len(draws)], prices, first_seed + done)

        free, course = np.full(rules.low.shape, self.plain), []
        for done in range(self.rounds):
            monitor.tick(0.3 + 0.7 * done / self.rounds)
            prices = np.clip(rules.within_levels(free), rules.low, rules.high)
            slope, curvature = derivatives(prices, done)
            free = free + self.pace * (prices + slope / curvature - free)
            course.append(free)
        free = np.mean(course[self.rounds // 2 :], axis=0)

        def in_zones(rules: Rules) -> Matrix:
            best, zones = free, rules.zones_for(free)
            for done in range(self.rounds_in_zones if rules.pools else 0):
                within = rules.within_levels(best)
                found = derivatives(rules.pooled(within, zones), done)
                slope, curvature = (rules.totals(part, zones) for part in found)
                best = best + self.pace * (within + slope / curvature - best)
            return best

        return [in_zones(each) for each in variants]

    def _tapes(
        self,
        rules: Rules,
        folds: Sequence[range],
        draw: int,
        random: np.random.Generator,
        monitor: Monitor,
    ) -> list[tuple[Tape, Policy, Floats]]:
        """Return each fold's tape, its policy as operated and its requests' sensitivities."""
        rebuilt, riders, tapes = self.rebuilt, self.riders, []
        sample = Sample.of(rebuilt, draw, random)
        cut = deepest_cut(rebuilt, self._pricing(rules, rules.low), riders)
        for days, part in monitor.each(folds):
            tape = record_tape(rebuilt, sample, days, riders, cut, random)
            sensitivity = riders.sensitivities(rebuilt, tape.models, tape.above_base)
            tapes.append((tape, as_operated(rebuilt, sample, days), sensitivity))
            part.tick(1)
        return tapes

    def _periods(self, rules: Rules) -> np.ndarray:
        calendar = self.rebuilt.calendar
        return periods_of_days(rules.bands, calendar.midnight, calendar.days)

    def _pricing(self, rules: Rules, prices: Matrix) -> Pricing:
        return Pricing.fixed(prices.T[self._periods(rules)])

    def _derivatives(
        self, rules: Rules, tapes: Sequence[tuple[Tape, Policy, Floats]], prices: Matrix, seed: int
    ) -> tuple[Matrix, Matrix]:
        """Return revenue's slope and curvature in each price, with the pull to the plain one."""
        curvature = np.full(prices.T.shape, 2 * self.prior_rides / self.margin)
        slope = curvature * (self.plain - prices.T)
        pricing, periods = self._pricing(rules, prices), self._periods(rules)
        constants = {"trust": self.trust, "memory": self.memory}
        for tape, operated, sensitivity in tapes:
            policy = operated._replace(pricing=pricing)
            worth = worth_in(
                tape, policy, self.streets, sensitivity, self.values, seed=seed, **constants
            )
            hours = periods[24 * tape.days.start : 24 * tape.days.stop]
            np.add.at(slope, hours, worth.slope)
            np.add.at(curvature, hours, worth.curvature)
        return slope.T, curvature.T
