"""Play a later version of the program, in which figures are computed otherwise."""

from dataclasses import replace

from sleepangle.analysis.indices import denominators, event_counts
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.measure import Rate, Value
from sleepangle.analysis.therapy import bootstrap


def change_the_formulas(monkeypatch):
    """The rate, the oxygen levels, which events and which time count, the angles and the intervals."""
    levels, posture, depths = denominators.oxygen_levels, denominators.find_posture, event_counts.dip_depths
    time_base = denominators.time_base

    def turned(*arguments):
        found = posture(*arguments)
        return replace(found, sleep_deg=found.sleep_deg / 2, codes=found.codes[::-1].copy())

    def shortened(study, scoring, *rest):
        return time_base(study, replace(scoring, excluded=scoring.excluded | Intervals([0], [110])), *rest)

    def every_other(*arguments):
        found = depths(*arguments).copy()
        found[::2] = 0
        return found

    monkeypatch.setattr(Rate, "value", property(lambda rate: 3 * rate.count / rate.hours + 1))
    monkeypatch.setattr(denominators, "oxygen_levels", lambda *given: dict.fromkeys(levels(*given), Value(50.0)))
    monkeypatch.setattr(denominators, "find_posture", turned)
    monkeypatch.setattr(denominators, "time_base", shortened)
    monkeypatch.setattr(event_counts, "dip_depths", every_other)
    monkeypatch.setattr(bootstrap, "_WIDENING", 2.0)
