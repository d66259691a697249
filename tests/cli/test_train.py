"""Training on a simulated library, and the use of its model."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtWidgets import QWidget

from sleepangle.analysis.detection.pipeline import detect
from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.learning.examples import examples
from sleepangle.analysis.learning.model import Question
from sleepangle.analysis.learning.verdicts import typed, typed_scoring
from sleepangle.analysis.model import classifier_marks
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Event, Kind, Origin, Review, in_order
from sleepangle.analysis.model.intervals import Intervals
from sleepangle.analysis.model.settings import Settings
from sleepangle.analysis.model.settings.breathing import HypopneaRule
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.numerics.progress import silent
from sleepangle.analysis.review import editing
from sleepangle.analysis.review.reanalysis import reanalysed
from sleepangle.analysis.wording.evidence import describe
from sleepangle.app import main
from sleepangle.errors import InputError
from sleepangle.gui.library.classifier_dialog import ModelDialog, ask_model
from sleepangle.gui.report.methods import methods
from sleepangle.io.hints import Hints
from sleepangle.io.importing import steps
from sleepangle.io.library import models
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.loading import read_night
from sleepangle.simulation import Scenario, plan
from sleepangle.simulation.body import breathe
from sleepangle.simulation.oximeter import write_oximeter
from sleepangle.simulation.pleth import write_pleth

training = pytest.importorskip("sleepangle.analysis.learning.training", exc_type=ImportError)


def finger_night(folder, seed, hours):
    """An oximeter and a pulse wave only, so that no detector can type the events."""
    answers = plan(Scenario(hours, seed, "severe", positional=False, ppg_rate_hz=32, types_in_ppg=True))
    write_oximeter(folder, answers, silent)
    write_pleth(folder, answers, breathe(answers), silent)
    shift_s = answers.offsets_s["ppg"]
    truth = [
        Event(Kind(e.kind), e.start_s - shift_s, e.end_s - shift_s, "scorer", number, Origin(e.origin), Review.MANUAL)
        for number, e in enumerate(answers.events, 10_000)
    ]
    return detect(read_night([folder]), Settings()), truth


def sign(library, scoring_id, summary):
    opened = library.open_scoring(scoring_id)
    opened.sign(summary, "Test", lambda case: b"")


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    library = Library(tmp_path_factory.mktemp("library"))
    for seed in range(8):
        study, truth = finger_night(tmp_path_factory.mktemp("night"), seed, 2.5)
        patient = Patient(f"Simulated {seed}")
        night = library.add_night(study, build_traces(study), patient, therapy=False, files=[], who="Test")
        others = [event for event in study.automatic.events if event.kind not in RESPIRATORY_KINDS]
        scoring = replace(study.automatic, events=in_order([*others, *truth]), next_id=20_000)
        sign(library, night.scoring_id, summarize(study, scoring))
    assert main(["train", "--library", str(library.folder), "--simulated"]) == 0
    return library


@pytest.fixture
def library(trained, tmp_path):
    return Library(shutil.copytree(trained.folder, tmp_path / "library"))


@pytest.fixture(scope="module")
def model(trained):
    return models.load(trained, *models.names(trained))


@pytest.fixture(scope="module")
def lessons(trained):
    return [examples(trained.summary(night.id), night.patient.id) for night in trained.nights()]


@pytest.fixture(scope="module")
def unseen(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unseen")
    return folder, *finger_night(folder, 99, 1.5)


@pytest.mark.parametrize("question", Question)
def test_it_clearly_beats_chance_on_unseen_patients(model, question):
    assert model.accuracies[question].low_pct > 70
    assert model.accuracies[question].patients == 8


@pytest.mark.parametrize("question", Question)
def test_with_shuffled_labels_it_does_not_and_declines(lessons, question):
    random = np.random.default_rng(0)
    nights = [replace(one[question], labels=random.permutation(one[question].labels)) for one in lessons]
    outcome = training.train(question, nights)
    assert outcome.accuracy.balanced_pct == pytest.approx(50, abs=10)
    assert outcome.machine is None


def test_knowing_the_patient_is_no_help(lessons):
    random, nights = np.random.default_rng(0), [one[Question.KIND] for one in lessons]
    alike = [
        replace(
            one, patient=str(at), features=one.features * 0 + random.normal(size=33), labels=one.labels * 0 == at % 2
        )
        for at, one in enumerate(nights * 2)
    ]
    assert training.train(Question.KIND, alike).machine is None


def test_many_nights_of_few_patients_are_declined(lessons):
    nights = [replace(one[Question.KIND], patient=str(at % 4)) for at, one in enumerate(lessons)]
    assert "30 events from 5 patients" in training.train(Question.KIND, nights).declined


def test_prediction_equals_scikit_learns(lessons):
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    seen, new = (one[Question.KIND] for one in lessons[:2])
    theirs = make_pipeline(StandardScaler(), SVC(gamma="auto", class_weight="balanced")).fit(seen.features, seen.labels)
    ours = training.fit(seen.features, seen.labels)
    assert ours.decision(new.features) == pytest.approx(theirs.decision_function(new.features), abs=1e-9)


def test_simulated_nights_count_only_when_asked_for(trained, model, capsys):
    assert main(["train", "--library", str(trained.folder)]) == 2
    assert "Simulated nights left out: 8" in capsys.readouterr().out
    assert "SIMULATED" in model.description()[-1]


def test_an_open_amendment_is_not_learnt_from(library):
    night = library.nights()[0]
    amendment = library.amend(night.scoring_id, "Test", "Reason")
    assert {n.id: r.id for n, r in models.signed_nights(library)}[night.id] == night.scoring_id
    sign(library, amendment.id, library.summary(night.id))
    assert {n.id: r.id for n, r in models.signed_nights(library)}[night.id] == amendment.id


def test_a_models_types_are_learnt_only_once_reviewed(unseen, model):
    study = typed(unseen[1], model)
    assert not any(len(one.labels) for one in examples(summarize(study, study.automatic), "a").values())
    reviewed = editing.accepted(study.automatic, {event.id for event in study.automatic.events})
    assert all(len(one.labels) for one in examples(summarize(study, reviewed), "a").values())


def test_detected_events_of_a_new_patient_get_their_true_kind(unseen, model):
    _, study, truth = unseen
    marked = [event for event in typed(study, model).automatic.events if classifier_marks.KIND in event.evidence]
    right = [min(truth, key=lambda true: abs(true.end_s - event.end_s)).kind is event.kind for event in marked]
    assert len(right) > 0.8 * len(truth)
    assert np.mean(right) > 0.8


@pytest.mark.parametrize("rule", HypopneaRule)
def test_typing_does_not_change_what_counts(unseen, model, rule):
    study, settings = unseen[1], Settings()
    bare = [
        replace(e, evidence={}, support=None)
        for e in study.automatic.events
        if e.kind in RESPIRATORY_KINDS or e.id % 3 == 0
    ]
    settings = replace(settings, breathing=replace(settings.breathing, hypopnea_rule=rule))
    scoring = replace(study.automatic, events=tuple(bare), settings=settings)
    before, after = summarize(study, scoring).counts, summarize(study, typed_scoring(study, scoring, model)).counts
    assert (after.of([Kind.APNEA]) & ~after.counted).any()
    assert after.reasons.tolist() == before.reasons.tolist()


def test_the_scorers_events_and_unreadable_time_are_left_alone(unseen, model):
    study = unseen[1]
    own = replace(study.automatic, events=tuple(replace(e, review=Review.ACCEPTED) for e in study.automatic.events))
    assert typed_scoring(study, own, model) == own
    blind = replace(study, wave=replace(study.wave, pulses=replace(study.wave.pulses, readable=Intervals())))
    assert typed(blind, model).automatic == study.automatic


def test_a_model_does_not_contradict_the_chest(unseen, model):
    def types(effort_pct):
        events = tuple(replace(event, evidence={"effort_pct": effort_pct}) for event in unseen[1].automatic.events)
        scoring = typed_scoring(unseen[1], replace(unseen[1].automatic, events=events), model)
        return {event.origin or event.kind for event in scoring.events}

    assert not types(0) & {Kind.HYPOPNEA, Origin.OBSTRUCTIVE}
    assert types(60) & {Kind.HYPOPNEA, *Origin} == {Kind.HYPOPNEA, Origin.OBSTRUCTIVE}


def test_a_model_is_off_until_switched_on_and_is_then_named(library, model, unseen):
    def imported():
        reading = steps.read_files(library, [unseen[0]], Hints())
        choices = steps.Choices(reading.arrangement, reading.settings, Patient("Simulated"))
        return library.summary(steps.analyse_and_store(library, reading, choices, unseen[1].night, "Test").id)

    assert "Event types" not in dict(methods(imported(), anonymous=False))
    assert main(["train", "--library", str(library.folder), "--use", model.name]) == 0
    summary = imported()
    assert model.name in dict(methods(summary, anonymous=False))["Event types"]
    assert model.name in describe(summary, int(summary.counts.of([Kind.APNEA]).argmax()))
    assert main(["train", "--library", str(library.folder), "--off"]) == 0
    for chosen, count in ((model, 1), (models.in_use(library), 0)):
        again = reanalysed(summary.study, summary.scoring, Settings(), {}, model=chosen)[1]
        assert len(classifier_marks.uses(again.events)) == count


def test_the_dialog_switches_a_model_on_and_a_backup_keeps_it(library, model, qtbot, monkeypatch, tmp_path):
    qtbot.addWidget(parent := QWidget())
    monkeypatch.setattr(ModelDialog, "exec", lambda dialog: dialog.choice.setCurrentIndex(1) or True)
    ask_model(parent, library)
    back_up(library, tmp_path / "backup.zip")
    assert models.in_use(restore(tmp_path / "backup.zip", tmp_path / "restored")).name == model.name


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "", "not a model"),
        (lambda text: text[:5000], "damaged"),
        (lambda text: text.replace('"centre": [', '"centre": [1, '), "damaged"),
        (lambda text: text.replace('"simulated": true', '"simulated": false'), "checksum"),
        (lambda text: text.replace('_model": 1', '_model": 2'), "newer version"),
    ],
)
def test_a_spoilt_model_file_is_refused(model, tmp_path, spoil, cause):
    models.write_model(model, path := tmp_path / "model.json")
    path.write_text(spoil(path.read_text()))
    with pytest.raises(InputError, match=cause):
        models.read_model(path)


def test_without_scikit_learn_only_training_fails(library, model, unseen, tmp_path):
    where, file, result = ["--library", str(library.folder)], str(tmp_path / "model.json"), tmp_path / "result.json"
    commands = [
        ["train", *where],
        ["train", *where, "--list"],
        ["train", *where, "--use", model.name, "--out", file],
        ["analyze", str(unseen[0]), "--model", file, "--json", str(result)],
    ]
    script = (
        f"import sys; sys.modules['sklearn'] = None; from sleepangle.app import main; print([*map(main, {commands})])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[2, 0, 0, 0]"
    assert "sleepangle[learn]" in done.stderr
    assert [(one["name"], one["simulated"]) for one in json.loads(result.read_text())["models"]] == [(model.name, True)]
