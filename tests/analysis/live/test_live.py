import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from sleepangle.analysis.live.check import described, doubt, fit_of, next_step
from sleepangle.analysis.live.cues import CUES, tone
from sleepangle.analysis.live.monitor import Monitor
from sleepangle.analysis.model.settings import Settings
from sleepangle.errors import InputError
from tests.nights import gravity_at

BACK, LEFT, UP = np.array([[0.0, 0, 1], [1, 0, 0], [0, -1, 0]])


def checked(*postures):
    taken = []
    for posture in postures:
        taken.append(next_step(taken, np.tile(posture, (4, 1))))
    return fit_of(*taken)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_check_undoes_any_mounting_on_either_platform(sign):
    for worn in sign * Rotation.random(20, 0).as_matrix():
        fit = checked(worn @ BACK, worn @ gravity_at(20), worn @ gravity_at(90, 70))
        assert fit @ worn == pytest.approx(np.eye(3), abs=1e-9)
        assert ("iPhone" in described(fit)) == (sign < 0)


@pytest.mark.parametrize("postures", [(BACK, BACK), (BACK, -BACK), (BACK, LEFT, BACK), (BACK, LEFT, -LEFT)])
def test_an_implausible_step_is_refused(postures):
    with pytest.raises(InputError, match=f"Step {len(postures)}"):
        checked(*postures)


def test_a_step_needs_stillness():
    with pytest.raises(InputError, match="moving"):
        next_step([], np.array([BACK, BACK, gravity_at(60)]))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_wrong_side_is_doubted(sign):
    assert not doubt(checked(sign * BACK, sign * LEFT, sign * UP))
    assert "right side" in doubt(checked(sign * BACK, -sign * LEFT, sign * UP))


def test_side_to_side_is_two_rollovers_and_a_drift_is_none():
    monitor = Monitor()
    for at, angle in enumerate((90, 0, 180, 122, 118)):
        monitor.add(np.arange(10) + 10 * at, np.tile(gravity_at(angle), (10, 1)))
    status = monitor.status(np.eye(3), Settings())
    assert (status.rollovers, status.supine_s) == (3, 9)


def test_cues_wait_for_their_delay_and_rise():
    steady, _, after_15, _ = CUES
    assert steady.level(100, 0) is None
    assert steady.level(100, 5) == steady.level(100, 50)
    assert after_15.level(899, 899) is None
    assert after_15.level(903, 903) < after_15.level(915, 915) < after_15.level(930, 930)
    assert tone().end_s == pytest.approx(0.3)
