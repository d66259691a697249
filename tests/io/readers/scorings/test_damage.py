import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sleepangle.errors import InputError
from sleepangle.io.loading import read_night
from tests.io.readers.scorings.samples import ALL, DOMINO_STAGES

TEXTS = ALL | {"stages": DOMINO_STAGES, "events": "kind,start_s,end_s\napnea,10,20.5\nsupine,0,60\nhypopnea,30,45\n"}
TOKENS = [b"", b'"', b"\0", b"\r", b"\n", b"-", b";", b"\t", b"<", b"&", b"\xff", b"1e999", b"9" * 30, b"99", b"1970"]


@st.composite
def damaged(draw, content):
    if draw(st.booleans()):
        content = b"".join(draw(st.permutations(content.splitlines(True))))
    pieces = re.findall(rb"\w+|\W", content)
    for _ in range(draw(st.integers(0, 4))):
        pieces[draw(st.integers(0, len(pieces) - 1))] = draw(st.sampled_from(TOKENS) | st.binary(max_size=4))
    return b"".join(pieces)[: draw(st.none() | st.integers(0, len(content)))]


@pytest.mark.parametrize("format", TEXTS)
@settings(max_examples=50, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck))
@given(st.data())
def test_damage_gives_a_scoring_or_our_own_error(write, format, drawn):
    path = write(drawn.draw(damaged(TEXTS[format].encode())))
    try:
        night = read_night([path])
    except InputError as error:
        assert error.subject == path.name and error.cause and error.remedy
    else:
        assert all(one.start_s <= one.end_s for scoring in night.scorings for one in scoring.events)
