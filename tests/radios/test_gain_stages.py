# SPDX-License-Identifier: GPL-3.0-or-later
"""How a gain is shared among stages."""

import pytest
from gnuradio.cthocs.radios.gain import GainRange, stage_gains_db
from gnuradio.cthocs.radios.radio import RadioError

HACKRF = {"LNA": GainRange(0, 40), "AMP": GainRange(0, 14), "VGA": GainRange(0, 62)}


def test_a_hackrf_reaches_every_gain_in_its_steps_without_the_amplifier():
    for wanted_db in range(103):
        gains_db = stage_gains_db(HACKRF, {}, wanted_db)
        assert (gains_db["AMP"], gains_db["LNA"] % 8, gains_db["VGA"] % 2) == (0, 0, 0)
        assert sum(gains_db.values()) == pytest.approx(wanted_db, abs=1)


def test_named_stages_are_fixed_and_the_others_share_the_gain():
    assert stage_gains_db(HACKRF, {"AMP": 14, "LNA": 16}, 30) == {"AMP": 14, "LNA": 16, "VGA": 30}


@pytest.mark.parametrize(
    ("fixed_db", "gain_db", "complaint"), [({}, 110, "AMP=14"), ({"LNA": 48}, None, "LNA gain 48")]
)
def test_too_much_is_refused(fixed_db, gain_db, complaint):
    with pytest.raises(RadioError, match=complaint):
        stage_gains_db(HACKRF, fixed_db, gain_db)
