"""`sleepangle analyze` on the default assembled night, against merely decoding and resampling its WAV on one core.

Run it on an idle machine. Exits 1 where a target is missed. Needs 4 GB of scratch space and a POSIX system.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from reference import DATA

DECODE = """
import sys, soundfile, soxr
with soundfile.SoundFile(sys.argv[1]) as wav:
    stream = soxr.ResampleStream(wav.samplerate, 5000, 1)
    while len(block := wav.read(60 * wav.samplerate, dtype="float32")):
        stream.resample_chunk(block)
"""


def run(*words: object) -> tuple[float, float]:
    """Seconds, and peak memory in MiB."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"Failed: {words}")
    return time.perf_counter() - began, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))


def measure(scratch: Path, hours: int) -> tuple[float, float, float]:
    night = scratch / f"night{hours}"
    if not night.exists():
        run(DATA.parent / "tools" / "assemble_night.py", night, "--data", DATA, "--hours", hours)
    # The better of two, so that the files are in the cache and the kernels compiled.
    peer = min(run("-c", DECODE, next(night.glob("*.wav")))[0] for _ in range(2))
    ours, memory = min(run("-m", "sleepangle", "analyze", night, "--json", "-") for _ in range(2))
    print(
        f"{hours} h: {ours:.1f} s and {memory:.0f} MiB; decoding alone {peer:.1f} s; ratio {ours / peer:.2f}",
        flush=True,
    )
    return ours, peer, memory


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the nights here for the next run")
    with tempfile.TemporaryDirectory() as scratch:
        folder = parser.parse_args().keep or Path(scratch)
        short, (ours, peer, memory) = measure(folder, 2)[0], measure(folder, 8)
    print(f"four times the length takes {ours / short:.1f} times as long")
    return int(ours > 1.7 * peer or memory >= 1024 or ours > 4 * short)


if __name__ == "__main__":
    sys.exit(main())
