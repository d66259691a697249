"""`sleepangle analyze` on 80 h against 8 h: neither time nor memory may grow much faster than length.

The recording is a simulated stretch, repeated: sound at 4 kHz, acceleration at 25 Hz, PPG at 32 Hz and SpO2 at 1 Hz.
Run it on an idle machine. Exits 1 where the target is missed. Needs 3 GB of scratch space, 6 GB of memory and a POSIX
system.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from sleepangle.analysis.model.night import Channel, Night, Signal
from sleepangle.io.loading import read_night
from sleepangle.simulation import Scenario, simulate

MOST_GROWTH = 11
SOUND_HZ = 4000
COLUMNS = {Channel.ACCEL: "x,y,z", Channel.PPG: "ppg", Channel.SPO2: "spo2", Channel.PULSE: "pulse"}


def write_table(path: Path, names: str, signal: Signal, hours: int) -> None:
    hour = signal.sampled(np.arange(round(3600 * signal.rate_hz)) / signal.rate_hz)
    cells = [",".join(f"{value:.5g}" for value in row) for row in hour.reshape(len(hour), -1).tolist()]
    with path.open("w") as file:
        file.write(f"time_s,{names}\n")
        for first in range(0, hours * len(cells), len(cells)):
            file.writelines(f"{row / signal.rate_hz},{values}\n" for row, values in enumerate(cells, first))


def write_recording(folder: Path, hour: Night, sound: Path | None, hours: int) -> None:
    folder.mkdir()
    for channel, names in COLUMNS.items():
        write_table(folder / f"{channel}.csv", names, hour.signals[channel], hours)
    if sound:
        samples = np.resize(soundfile.read(sound, dtype="int16")[0], 3600 * SOUND_HZ)
        with soundfile.SoundFile(folder / "sound.wav", "w", SOUND_HZ, 1, "PCM_16") as file:
            for _ in range(hours):
                file.write(samples)


def measure(folder: Path, hours: int) -> tuple[float, float]:
    """Processor time, which other work on the machine disturbs least, and peak memory."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "sleepangle", "analyze", folder, "--json", "-"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"The analysis of {hours} h failed.")
    elapsed_s, busy_s = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    memory = usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))
    print(f"{hours} h: {elapsed_s:.1f} s, {busy_s:.1f} s of processor time, {memory:.0f} MiB", flush=True)
    return busy_s, memory


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=8, help="of the shorter recording")
    parser.add_argument("--no-sound", action="store_true")
    options, costs = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch) / "hour"
        simulate(source, Scenario(hours=1, audio_rate_hz=SOUND_HZ, ppg_rate_hz=32))
        hour, sound = read_night([source]), None if options.no_sound else next(source.glob("*.wav"))
        measure(source, 1)  # compiles the kernels
        for hours in (options.hours, 10 * options.hours):
            folder = Path(scratch) / str(hours)
            write_recording(folder, hour, sound, hours)
            costs.append(measure(folder, hours))
    busy, memory = np.divide(costs[1], costs[0])
    print(f"ten times the length takes {busy:.1f} times the processor time and {memory:.1f} times the memory")
    return int(max(busy, memory) > MOST_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
