# SPDX-License-Identifier: GPL-3.0-or-later
"""Gets a signal as far as its features, for the tests of what comes after."""

import numpy as np
from gnuradio import cthocs
from gnuradio.cthocs.analysis.detection.detector import WidebandDetector
from gnuradio.cthocs.analysis.detection.window import read_window
from gnuradio.cthocs.analysis.features.features import Features
from gnuradio.cthocs.recordings.recording import as_recording
from signals import modulated, noisy, tuned


def capture(
    label, snr_db=20, seed=0, samples_per_symbol=12.3, length=2**15, carrier=0.06, **settings
):
    random = np.random.default_rng(seed)
    if label == "tone":
        x, bandwidth = np.ones(length, complex), 0.05
    else:
        usual = {
            "index": 0.4 if label == "4fsk" else 1.3,
            "roll_off": None if label == "ook" else 0.35,
        }
        x, bandwidth = modulated(random, label, length, samples_per_symbol, **usual | settings)
    return noisy(random, tuned(x, carrier), bandwidth, snr_db).astype(np.complex64)


def features_in(samples):
    """Of the strongest detection, from all samples."""
    span, options = range(len(samples)), cthocs.AnalysisOptions()
    _, window = read_window(as_recording(samples, 1.0), span, span, options.sampling)
    detector = WidebandDetector(window)
    detection = next(detector.detections(detector.segments[0]))
    return Features(detection, window, detection.channel, options.false_alarm_probability)
