"""Settings of the positional rules, the intervals and the arc to avoid."""

from dataclasses import dataclass

from sleepangle.analysis.model.settings.spec import setting


@dataclass(frozen=True)
class TherapySettings:
    """The `therapy.*` keys: the target index, the bootstrap's blocks, and what a rule or an arc needs."""

    target_per_hour: float = setting(5.0, "The index that therapy should get under", within=(1, 30))
    side_s: float = setting(
        900.0, "A rule needs supine and non-supine time of", "Levendowski 2014: 720 s", within=(60, 7200)
    )
    block_s: float = setting(600.0, "Length of the blocks that intervals resample", within=(60, 3600))
    outside_s: float = setting(1800.0, "A prediction needs time outside the arc of", within=(300, 14_400))
    arc_ratio: float = setting(2.0, "An arc is suggested from a rate inside to outside of", within=(1, 10))
    arc_evidence: float = setting(20.0, "And from a likelihood-ratio statistic of", within=(1, 100))
