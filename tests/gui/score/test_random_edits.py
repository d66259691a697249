import tempfile
from functools import partial
from itertools import pairwise
from pathlib import Path

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sleepangle.analysis.indices.summary import summarize
from sleepangle.analysis.model.events import RESPIRATORY_KINDS, Kind, Position, Stretch
from sleepangle.analysis.model.traces import build_traces
from sleepangle.analysis.review import editing
from sleepangle.gui.night.scorings import open_document
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import Patient
from sleepangle.io.result import result_dict
from tests.nights import chest, spo2, study_of

STUDY = study_of(accel=chest(900, [(100, 130, 0.4), (400, 420, 0.05)], rate=10), spo2=spo2(900, [135, 300, 430, 700]))
spans = st.tuples(st.floats(0, 890), st.floats(0.1, 90)).map(lambda drawn: (drawn[0], drawn[0] + drawn[1]))
ids, kinds = st.frozensets(st.integers(1, 9), max_size=3), st.sampled_from(Kind)
stretches = st.builds(lambda position, span: Stretch(position, *span), st.sampled_from(Position), spans)


def move(scoring, index, span):
    return (
        editing.moved(STUDY, scoring, scoring.events[index % len(scoring.events)], span) if scoring.events else scoring
    )


def edit(function, *fixed, **drawn):
    return st.builds(partial, st.just(partial(function, *fixed)), **drawn)


steps = st.one_of(
    edit(editing.added, STUDY, kind=kinds, span=spans),
    edit(move, index=st.integers(0, 20), span=spans),
    edit(editing.retyped, STUDY, ids=ids, kind=kinds, origin=st.none()),
    edit(editing.deleted, ids=ids),
    edit(editing.accepted, ids=ids),
    edit(editing.overruled, stretch=stretches),
    edit(editing.referenced, stretch=stretches),
    edit(editing.restored, span=spans),
    edit(editing.exclusion_toggled, span=spans),
    edit(editing.with_lights, off_s=st.none() | st.floats(0, 900), on_s=st.none() | st.floats(0, 900)),
    edit(editing.noted, time_s=st.floats(0, 900), text=st.text(max_size=8)),
    st.sampled_from(["undo", "redo"]),
)


@settings(max_examples=30, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(steps=st.lists(steps, min_size=4, max_size=14))
def test_reopening_gives_the_same_summary_and_undoing_all_restores_the_scoring(qapp, steps):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        library = Library(Path(folder))
        night = library.add_night(STUDY, build_traces(STUDY), Patient("A"), therapy=False, files=[], who="test")
        document = open_document(library, night.id, None, lambda: "test")
        failures = []
        document.failed.connect(failures.append)
        for step in steps:
            getattr(document, step)() if isinstance(step, str) else document.edit("Edit", step)

        shown = result_dict(document.summary)
        assert result_dict(Library(Path(folder)).summary(night.id)) == shown
        assert result_dict(summarize(STUDY, document.scoring)) == shown
        breathing = [event for event in document.scoring.events if event.kind in RESPIRATORY_KINDS]
        assert all(a.end_s <= b.start_s + 1e-9 for a, b in pairwise(breathing))

        for _ in range(len(document.undoable)):
            document.undo()
        assert document.scoring == library.load_scoring(night.scoring_id) == STUDY.automatic
        assert failures == []
        document.close()
