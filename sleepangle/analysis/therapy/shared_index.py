"""Which index a set of nights measured alike, and whether it may be given a class."""

from collections.abc import Sequence

from sleepangle.analysis.indices.alerts import Alert, find_alerts
from sleepangle.analysis.indices.summary import Summary
from sleepangle.analysis.model import labels
from sleepangle.analysis.model.events import Detector
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import Channel
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.therapy.pool import Pool

_NEARLY_ALL = 0.9
_GRADED_AS = {"rei": "rei", "odi3": "odi"}


def index_word(index: str) -> str:
    """Its name within a sentence."""
    return "apnea index" if index == "apnea_index" else labels.index_name(index)


def rei_basis(night: Summary) -> str:
    """The signals and checks behind a night's REI, in words. Two REIs are alike only where these are the same."""
    source = night.rei_source or "nothing"
    if night.time.imported or not night.rei_source:
        return source
    details = []
    if (airflow := night.study.airflow) and airflow.used and Detector.AIRFLOW in source:
        sensor = max(airflow.used, key=lambda name: airflow.used[name].duration_s)
        details += [] if sensor == Channel.FLOW else [labels.SENSOR_NAMES[sensor]]
    if night.measures["odi3"].value is None:
        details.append("no oximeter")
    else:
        details.append("4% rule" if night.scoring.settings.breathing.hypopnea_rule is HypopneaRule.FOUR else "3% rule")
    return f"{source} ({', '.join(details)})"


def rei_bases(*pools: Pool) -> list[str]:
    """The different ones among the nights that have an REI."""
    return list(dict.fromkeys(rei_basis(night) for pool in pools for night in pool.having("rei")))


def apneas_from_flow(night: Summary) -> bool:
    """Whether the night's apneas were scored on flow. They need no second signal, so they are alike on all such."""
    flow, scored = night.study.coverage.get(Detector.AIRFLOW, Intervals()), night.time.breathing
    return bool(scored) and not night.time.imported and (flow & scored).duration_s >= _NEARLY_ALL * scored.duration_s


def measured_alike(key: str, *pools: Pool) -> bool:
    """Whether the figure means the same on all the nights that have it."""
    if key in ("rei", "hypoxic_burden"):
        return len({rei_basis(night) for pool in pools for night in pool.having(key)}) <= 1
    if key == "apnea_index":
        return measured_alike("rei", *pools) or all(map(apneas_from_flow, (n for p in pools for n in p.having(key))))
    return True


def shared_index(*pools: Pool) -> str:
    """The key of the best index that all sides measured alike. Where there is none it is "rei", which is not alike."""

    def shared(key: str) -> bool:
        return all(pool.having(key) for pool in pools) and measured_alike(key, *pools)

    nights = [night for pool in pools for night in pool.nights]
    if shared("rei") and all(night.measures["rei"].value is not None and night.heard_alike for night in nights):
        return "rei"
    if all(2 * len(pool.having("odi3")) >= len(pool.nights) for pool in pools):
        return "odi3"
    return next((key for key in ("rei", "apnea_index", "odi3") if shared(key)), "rei")


def alerts_of(night: Summary) -> Sequence[Alert]:
    """Also of a signed night, whose own headline stays as it was: a new comparison judges its figures today."""
    return find_alerts(night.measures, night.rei_source) if night.signed else night.alerts


def graded(pool: Pool, index: str) -> bool:
    """Whether the pooled index has a severity class. The apnea index has none, nor has one that an alert doubts."""
    alerts = (alert for night in pool.having(index) for alert in alerts_of(night))
    return index in _GRADED_AS and not any(_GRADED_AS[index] in alert.ungraded for alert in alerts)
