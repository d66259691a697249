"""A phone's microphone, as a WAV file named by its start. It is made and written one breath at a time."""

from pathlib import Path

import numpy as np
import soundfile

from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.arrays import Floats, Mask
from sleepangle.analysis.numerics.progress import Progress
from sleepangle.simulation.answers import Answers
from sleepangle.simulation.body import Breaths, wander
from sleepangle.simulation.neighbours import loudness, partner_snores, syllables
from sleepangle.simulation.scenario import Scenario
from sleepangle.simulation.troubles import Trouble

# Root mean square, in steps of a 16-bit sample: −75, −42, −28 and −32 dB of full scale.
_ROOM, _BREATH, _SNORE, _RUSTLE = 6, 260, 1300, 800
_SPEECH, _PARTNER = 450, 900
_INAUDIBLE, _FADING, _FADING_DB = 0.003, 0.03, 7  # against an ordinary breath
_TEXTURE_S = 20
_WAV_LIMIT_BYTES = 2**32 - 1024


def write_sound(folder: Path, answers: Answers, breaths: Breaths, progress: Progress) -> None:
    rate_hz, offset_s = answers.scenario.audio_rate_hz, answers.offsets_s["audio"]
    path = folder / f"{answers.scenario.wall_time(offset_s):%Y-%m-%d %H.%M.%S}.wav"
    container = "WAV" if 2 * rate_hz * answers.duration_s < _WAV_LIMIT_BYTES else "RF64"
    edges = np.rint((breaths.edges_s - offset_s) * rate_hz).astype(int).tolist()
    middles_s = (breaths.edges_s[:-1] + breaths.edges_s[1:]) / 2
    in_bed, rustling = answers.monitoring.holds(middles_s), Intervals.of(answers.turns).holds(middles_s)
    flows, snoring = _as_heard(answers, breaths.flow, middles_s)
    bedroom = _Bedroom(answers.scenario)
    with soundfile.SoundFile(path, "w", rate_hz, 1, "PCM_16", format=container) as file:
        file.comment = SIMULATED_MARK
        for index, flow in enumerate(flows.tolist()):
            if index % 100 == 0:
                progress(index / len(breaths.flow), "Simulating the sound")
            sound = bedroom.breath(edges[index + 1] - edges[index], flow, snoring[index])
            if rustling[index] or not in_bed[index]:
                bedroom.add_rustle(sound)
            bedroom.add_neighbours(sound, breaths.edges_s[index])
            file.write(sound[max(0, -edges[index]) :].clip(-32767, 32767).astype(np.int16))


def _as_heard(answers: Answers, flows: Floats, times_s: Floats) -> tuple[Floats, Mask]:
    """How loud each breath is against an ordinary one, and whether it is a snore."""
    troubles = answers.scenario.troubles
    snoring = (answers.snoring - Intervals.of((one.start_s, one.end_s) for one in answers.events)).holds(times_s)
    if Trouble.SNORING_HYPOPNEAS in troubles:
        shallow = Intervals.of((one.start_s, one.end_s) for one in answers.events if one.kind == "hypopnea")
        flows, snoring = np.where(shallow.holds(times_s), 0.8, flows), snoring | shallow.holds(times_s)
    if Trouble.SNORING_BOUTS in troubles:
        flows = np.where(snoring, flows, _INAUDIBLE * flows)
    if Trouble.FADING_BREATHS in troubles:
        gains = _FADING * 10 ** (_FADING_DB * wander(answers, "fading", 20, times_s) / 20)
        flows = np.where(snoring, flows, gains * flows)
    return flows, snoring


class _Bedroom:
    """Sounds are cut at random from a few ready-made textures, which is many times faster than filtering a night."""

    def __init__(self, scenario: Scenario) -> None:
        self._random, self._rate_hz = scenario.random("sound"), scenario.audio_rate_hz
        self._room = _ROOM * self._noise(centre_hz=120, octaves=3)
        self._inhale = _BREATH * self._noise(centre_hz=620, octaves=0.7)
        self._exhale = 0.6 * _BREATH * self._noise(centre_hz=420, octaves=0.8)
        self._rustle = _RUSTLE * self._noise(centre_hz=1500, octaves=1.5)
        self._snore = _SNORE * self._flutter(scenario.trait("snore pitch", 70, 130))
        self._envelopes: dict[int, Floats] = {}
        self._neighbours: list[tuple[Intervals, Floats]] = []
        if speech := syllables(scenario):
            self._neighbours.append((speech, _SPEECH * (self._flutter(170) + self._noise(1100, 0.5)) / 2**0.5))
        if snores := partner_snores(scenario):
            self._neighbours.append((snores, _PARTNER * self._flutter(scenario.trait("partner's pitch", 70, 130))))

    def breath(self, count: int, flow: float, snoring: bool) -> Floats:
        sound = self._cut(self._room, count).copy()
        if flow:
            self._add(sound[: count * 42 // 100], self._inhale, flow)
            self._add(sound[count * 48 // 100 : count * 94 // 100], self._exhale, flow)
        if snoring:
            self._add(sound[: count * 36 // 100], self._snore, flow * self._random.lognormal(0, 0.2))
        return sound

    def add_rustle(self, sound: Floats) -> None:
        for part in np.array_split(sound, 5):
            self._add(part, self._rustle, self._random.uniform(0.1, 1.5))

    def add_neighbours(self, sound: Floats, start_s: float) -> None:
        for when, texture in self._neighbours:
            sound += self._cut(texture, len(sound)) * loudness(when, start_s + np.arange(len(sound)) / self._rate_hz)

    def _add(self, sound: Floats, texture: Floats, gain: float) -> None:
        count = len(sound) // 128 * 128  # few lengths, so that their envelopes can be kept
        if count not in self._envelopes:
            self._envelopes[count] = (np.sin(np.linspace(0, np.pi, count)).clip(0) ** 0.8).astype(np.float32)
        sound[:count] += self._cut(texture, count) * self._envelopes[count] * np.float32(gain)

    def _cut(self, texture: Floats, count: int) -> Floats:
        first = self._random.integers(len(texture) - count)
        return texture[first : first + count]

    def _noise(self, centre_hz: float, octaves: float) -> Floats:
        """A band of noise with a root mean square of 1."""
        count = _TEXTURE_S * self._rate_hz
        frequencies_hz = np.maximum(np.fft.rfftfreq(count, 1 / self._rate_hz), 1e-3)
        gains = np.exp(-0.5 * (np.log2(frequencies_hz / centre_hz) / octaves) ** 2)
        noise = np.fft.irfft(np.fft.rfft(self._random.normal(size=count)) * gains, count)
        return np.asarray(noise / noise.std(), np.float32)

    def _flutter(self, pitch_hz: float) -> Floats:
        """The soft palate: harmonics of an unsteady pitch that fade above a few hundred hertz, with some rasp."""
        times_s = np.arange(_TEXTURE_S * self._rate_hz) / self._rate_hz
        knots_s = np.arange(0, _TEXTURE_S + 1, 0.4)
        unsteady_hz = pitch_hz * np.interp(times_s, knots_s, self._random.lognormal(0, 0.04, len(knots_s)))
        phase = 2 * np.pi * np.cumsum(unsteady_hz) / self._rate_hz
        tone = np.sum([np.sin(k * phase + k * k) / (1 + (k * pitch_hz / 250) ** 2) for k in range(1, 13)], axis=0)
        return np.asarray(tone / tone.std() + 0.25 * self._noise(centre_hz=300, octaves=1.2), np.float32)
