"""Time the entropy kernel against antropy's `sample_entropy`, one core each, and check that their values agree.

Run `python benchmarks/entropy.py` with the `bench` extra installed. It exits with 1 if the values differ, or if the
kernel is under 50 times as fast.
"""

import sys
import time
from collections.abc import Callable

import antropy
import numpy as np

from sleepangle.analysis.detection.sound.entropy import entropies
from sleepangle.analysis.numerics.arrays import Floats

WINDOW, HOP = 3750, 1875  # under 5,000 samples, antropy uses its compiled loop and not its slower tree search
WINDOWS, ANTROPY_WINDOWS, NIGHT_WINDOWS = 400, 8, 76_800
REPEATS = 5
TARGET_RATIO = 50


def best_ms_a_window(work: Callable[[], Floats]) -> tuple[float, Floats]:
    """The least CPU time of several runs, which leaves out compiling, and the values."""
    times_s = []
    for _ in range(REPEATS):
        started = time.process_time()
        values = work()
        times_s.append(time.process_time() - started)
    return 1000 * min(times_s) / len(values), values


def meets_target(samples: Floats, r: float) -> bool:
    windows = [samples[k * HOP : k * HOP + WINDOW].astype(np.float64) for k in range(ANTROPY_WINDOWS)]
    our_ms, ours = best_ms_a_window(lambda: entropies(samples, WINDOW, HOP, np.full(WINDOWS, r)))
    their_ms, theirs = best_ms_a_window(lambda: np.array([antropy.sample_entropy(w, 2, r) for w in windows]))
    agree = np.allclose(ours[:ANTROPY_WINDOWS], theirs, rtol=0, atol=1e-12)
    print(
        f"r = {r} SD: {our_ms:.3f} ms a window ({our_ms * NIGHT_WINDOWS / 1000:.1f} s for 8 h), "
        f"antropy {their_ms:.1f} ms, {their_ms / our_ms:.0f} times as fast, values {'agree' if agree else 'DIFFER'}"
    )
    return agree and their_ms / our_ms >= TARGET_RATIO


def main() -> int:
    # White noise spans several times r in every window, so none is skipped as flat.
    samples = np.random.default_rng(0).standard_normal((WINDOWS - 1) * HOP + WINDOW, np.float32)
    met = [meets_target(samples, r) for r in (0.2, 1.0)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
