from datetime import datetime

import numpy as np
import pytest

from sleepangle.analysis.model.night import SIMULATED_MARK, Channel, Source

HEADER = "Date,Time,SpO2(%),PR(bpm)"


@pytest.mark.parametrize("spelling", ["2/26/2024,9:10:{} PM", "2024/02/26,21:10:{}"])
def test_the_signal_spans_the_rows_and_empty_cells_are_gaps(read, spelling):
    rows = {35: ",60", 36: "95,", 38: "93,62", 39: ","}
    night = read(HEADER + "\n" + "".join(f"{spelling.format(second)},{cells}\n" for second, cells in rows.items()))
    np.testing.assert_equal(night.signals[Channel.SPO2].values, [np.nan, 95, np.nan, 93, np.nan])
    np.testing.assert_equal(night.signals[Channel.PULSE].values, [60, np.nan, np.nan, 62, np.nan])
    assert night.start == datetime(2024, 2, 26, 21, 10, 35)
    assert (night.sources, night.simulated) == ((Source("night.csv", "EMAY", ("spo2", "pulse")),), False)


def test_the_mark_of_a_simulation(read):
    assert read(f"{HEADER},{SIMULATED_MARK}\n2/26/2024,9:10:35 PM,95,60\n2/26/2024,9:10:36 PM,95,60\n").simulated
