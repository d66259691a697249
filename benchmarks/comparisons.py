"""How often the interval of a change holds the truth, and how often the halves of untreated nights differ.

python benchmarks/comparisons.py coverage|halves
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from sleepangle.analysis.model.measure import Blocks
from sleepangle.analysis.therapy.night_to_night import change_intervals

BLOCKS, BLOCK_H, TRIALS = 42, 1 / 6, 200
DESIGNS = ((1, 1), (2, 2), (3, 3), (10, 10), (1, 2), (1, 10), (10, 1))


def night(rng: np.random.Generator, per_hour: float, cv: float) -> Blocks:
    """Seven hours. The night's rate is gamma distributed, and events come in runs of 10 to 20 min."""
    rate = per_hour * (rng.gamma(cv**-2, cv**2) if cv else 1)
    runs = np.convolve(rng.gamma(1, 1, BLOCKS + 1), [0.75, 0.25], "valid")
    return Blocks(rng.poisson(rate * runs * BLOCK_H).astype(float), np.full(BLOCKS, BLOCK_H), True)


def supine_night(rng: np.random.Generator, percent: float, cv: float) -> Blocks:
    """The night's chance of lying supine is beta distributed, with about `cv` at 50%. A position is held for 30 min."""
    weight = cv**-2 - 1 if cv else 1e6
    supine = rng.random(BLOCKS // 3) < rng.beta(weight * percent / 100, weight * (1 - percent / 100))
    return Blocks(100 * BLOCK_H * supine.repeat(3), np.full(BLOCKS, BLOCK_H), False)


def coverage() -> None:
    print("Percent of intervals that hold the truth (that lie below zero), by nights before and after")
    print(f"{'':28}" + "".join(f"{f'{a} and {b}':>11}" for a, b in DESIGNS))
    cases = [(night, 20, after, cv) for cv in (0, 0.3, 0.5) for after in (20, 4)]
    for make, first, second, cv in [*cases, (supine_night, 50, 50, 0.35), (supine_night, 50, 10, 0.35)]:
        rng, cells = np.random.default_rng(1), []
        for counts in DESIGNS:
            held = fell = 0
            for _ in range(TRIALS):
                sides = [
                    [make(rng, level, cv) for _ in range(n)] for level, n in zip((first, second), counts, strict=True)
                ]
                low, high = change_intervals(*sides, share=make is supine_night).change
                held, fell = held + (low <= second - first <= high), fell + (high < 0)
            cells.append(f"{100 * held / TRIALS:.0f} ({100 * fell / TRIALS:.0f})")
        name = f"{'supine' if make is supine_night else 'index'} {first} to {second}, CV {cv}"
        print(f"{name:28}" + "".join(f"{cell:>11}" for cell in cells))


def halves() -> None:
    """The laboratory's scorings come with no signal, so a level SpO2 carries them."""
    import edfio
    import pandas as pd
    from reference import DATA

    from sleepangle.analysis.therapy.comparison import Change, Comparison
    from sleepangle.analysis.therapy.pool import Pool, split
    from sleepangle.api import open_case

    directions = []
    with tempfile.TemporaryDirectory() as folder:
        for _, rows in pd.read_csv(DATA / "patients/scorings.csv.gz").groupby("patient"):
            marks = [edfio.EdfAnnotation(row.start_s, row.end_s - row.start_s, row.label) for row in rows.itertuples()]
            level = edfio.EdfSignal(
                np.full(int(rows.end_s.max()), 95.0), 1, label="SpO2", physical_range=(-32768, 32767)
            )
            edfio.Edf([level], annotations=marks).write(path := Path(folder) / "night.edf")
            whole = open_case([path], {}).summary
            comparison = Comparison(*(Pool([half]) for half in split(whole, whole.study.night.duration_s / 2)))
            if isinstance(change := comparison.changes["rei"], Change):
                directions.append(change.direction())
    fell, rose = directions.count(-1), directions.count(1)
    print(f"Of {len(directions)} patients, the REI clearly fell in {fell} and rose in {rose}")


if __name__ == "__main__":
    {"coverage": coverage, "halves": halves}[sys.argv[1]]()
