import edfio
import numpy as np
import pytest

from sleepangle.analysis.model.night import Signal
from sleepangle.io.readers.edf.claims import contradiction
from tests.io.readers.edf.test_edf import edf, steady

LABELS = {
    "position": "Posição; Posición corp.; Körperlage; Lichaamshouding; Положение; 体位; 체위",
    "flow": "Fluxo; Flusso; Débit; Przepływ; Поток; 气流",
    "nasal_pressure": "Pressão nasal; Neusdruk; Канюля",
    "thorax": "Tórax; Torace; Borst; Грудь; 胸部",
    "abdomen": "Addome; Buik; Живот; 복부",
}
TIMES = np.arange(3000) / 25


@pytest.mark.parametrize("channel", LABELS)
def test_labels_in_other_languages(read, channel):
    for label in LABELS[channel].split("; "):
        content = edf(steady("?" * 16, 1, 10)).replace(b"?" * 16, label.encode().ljust(16)[:16])
        assert list(read(content).signals) == [channel], label


def test_every_channel_that_was_not_used_is_listed(read):
    night = read(edf(*(steady(label, 94, 10) for label in ("SpO2", "SaO2", "EEG C3", "Positive", "Ronquido nasal"))))
    assert (list(night.signals), list(night.extras)) == (["spo2"], ["Ronquido nasal"])
    assert night.warnings == ("Channels of night.csv that were not used: SaO2, EEG C3, Positive.",)


def test_a_header_padded_with_zero_bytes(read):
    content = edf(steady("SpO2", 94))
    assert read(content[:512].replace(b" ", b"\0") + content[512:]).duration_s == 4


@pytest.mark.parametrize(
    ("label", "values", "words"),
    [
        ("HR", 120 + 60 * np.sin(7 * TIMES), "a wave"),
        ("SpO2", 80 + 15 * np.sin(7 * TIMES), "a wave"),
        ("SpO2", 120 + 30 * np.sin(TIMES / 9), "no saturation"),
        ("SpO2", 15 + np.sin(TIMES / 9), "no saturation"),
        ("Position", TIMES, "too many different"),
    ],
)
def test_a_signal_that_belies_its_label_is_only_drawn(read, label, values, words):
    night = read(edf(edfio.EdfSignal(values, 25, label=label)))
    assert (list(night.signals), list(night.extras)) == ([], [label]) and words in night.warnings[0]


def test_a_rate_from_beat_to_beat_in_fibrillation_is_still_a_rate():
    intervals = np.random.default_rng(0).uniform(0.3, 0.7, 300)
    beats = intervals.cumsum()
    for rate in (np.interp(TIMES, beats, 60 / intervals), 60 / intervals[np.searchsorted(beats, TIMES)]):
        assert contradiction("pulse", Signal(rate, 25)) is None
