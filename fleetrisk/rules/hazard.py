"""The risk of flying on with nothing done, under each revision's models in their turn."""

import numpy as np

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.lifing.flying import hours_to_range_end
from fleetrisk.rules.condition import Condition


class Hazard:
    """A part with no figure adds none, and is reported apart."""

    def __init__(self, parts: Condition) -> None:
        self._count, self.rows = len(parts), np.flatnonzero(parts.is_assessed)
        assessed = parts if len(self.rows) == len(parts) else parts[self.rows]
        self._pace = assessed.hours_per_day
        # A revision that drops the models does not make the risk go away.
        revisions = [each for each in assessed.revisions if each.part_type.hazards]
        self._features = [assessed.ageing(each) for each in revisions if len(self.rows)]
        leads = [each.lead(assessed.day) for each in revisions]
        self._spans = list(zip(leads, [*leads[1:], np.full(len(assessed), np.inf)], strict=False))

    def over(self, days: Floats | Ints, rows: Ints | None = None) -> Floats:
        """Cumulative, over these days of flying: of every part, or of these, which may repeat."""
        return np.asarray(sum(self.by_feature(days, rows), np.zeros(len(days))))

    def by_feature(self, days: Floats | Ints, rows: Ints | None = None) -> list[Floats]:
        """The same for each feature of each revision."""
        place = np.full(self._count, -1)
        place[self.rows] = np.arange(len(self.rows))
        place = place if rows is None else place[rows]
        asked = np.flatnonzero(place >= 0)
        place, ahead, hazards = place[asked], days[asked], []
        for features, (first, last) in zip(self._features, self._spans, strict=False):
            hours = (np.minimum(ahead, last[place]) - first[place]) * self._pace[place]
            flying = np.flatnonzero(hours > 0)
            parts, hours, flying = place[flying], hours[flying], asked[flying]
            for each in features:
                hazards.append(np.zeros(len(days)))
                if len(flying):
                    ages = each.age[parts], each.age_after(parts, hours)
                    hazards[-1][flying] = each.curves.cumulative_hazard(parts, *ages)
        return hazards

    def per_hour(self, days: Floats | Ints) -> Floats:
        """After these days of flying. NaN for a part with no figure."""
        risk = np.full(self._count, np.nan)
        risk[self.rows] = np.sum(self.per_hour_by_feature(days), axis=0)
        return risk

    def per_hour_by_feature(self, days: Floats | Ints) -> list[Floats]:
        """For the parts in `rows`."""
        risks, ahead = [], days[self.rows]
        for place, features in enumerate(self._features):
            first, last = self._spans[place]
            is_begun = (ahead > first) | (first == 0) | (place == 0)
            parts = np.flatnonzero(is_begun & ((ahead <= last) & (last > 0)))
            for each in features:
                risks.append(np.zeros(len(self.rows)))
                if len(parts):
                    hours = ((ahead - first) * self._pace)[parts]
                    risks[-1][parts] = np.exp(each.log_risk(parts, hours))
        return risks

    def is_beyond_model(self) -> Bools:
        beyond = np.zeros(self._count, dtype=bool)
        if self._features:
            beyond[self.rows] = hours_to_range_end(self._features[0]) == 0
        return beyond
