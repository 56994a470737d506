# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_min_distance_classifier
label: Min-Distance Classifier
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: classes
    label: Classes
    dtype: raw
    default: '["bpsk", "qpsk", "8psk", "16qam"]'
-   id: pulse_kind
    label: Pulse
    dtype: enum
    default: rc
    options: [rc, rrc, rect]
    option_labels: [Raised cosine, Root raised cosine, Rectangular]
-   id: roll_off
    label: Roll-off
    dtype: real
    default: '0.3'
    hide: ${ 'all' if pulse_kind == 'rect' else 'none' }
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '1'
-   id: history_length
    label: History Length
    dtype: int
    default: '256'
    hide: part

inputs:
-   id: cumulants
    domain: message

outputs:
-   id: verdict
    domain: message
    optional: true

asserts:
- ${ len(classes) > 0 }
- ${ 0 <= roll_off <= 1 }
- ${ amplitude > 0 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.min_distance_classifier(
            classes=${classes},
            pulse=cthocs.Pulse("${pulse_kind}", ${roll_off}),
            amplitude=${amplitude},
            history_length=${history_length},
        )

documentation: |-
    The classifier of Lim and Wakin: the class whose |C40| is nearest to the measured one. The cumulant block before it must have (4, 0) among its orders.

    It takes a signal to be present, and needs its amplitude and pulse. Noise reads as 8psk, whose C40 is zero. Modulation Classifier is more accurate.

    Classes: a list of names, or a dictionary from your own names to lists of points.

    verdict: a dictionary with start_sample, modulation and feature.

file_format: 1
