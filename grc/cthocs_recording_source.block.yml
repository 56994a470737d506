# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_recording_source
label: Recording Source
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: raw
    default: None
-   id: sample_format
    label: Format
    dtype: enum
    default: auto
    options: [auto, cf32, cf64, cs32, cs16, cu16, cs8, cu8, f32, f64, s32, s16, u16, s8, u8]
-   id: repeat
    label: Repeat
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: start_s
    label: Start (s)
    dtype: real
    default: '0'
    hide: part
-   id: duration_s
    label: Duration (s)
    dtype: raw
    default: None
    hide: part
-   id: channel
    label: Channel
    dtype: raw
    default: None
    hide: part
-   id: variable
    label: Variable
    dtype: string
    default: ''
    hide: part
-   id: swap_iq
    label: Swap I and Q
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz is None or sample_rate_hz > 0 }
- ${ start_s >= 0 }
- ${ duration_s is None or duration_s > 0 }
- ${ channel is None or channel >= 0 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.recording_source(
            ${path},
            sample_rate_hz=${sample_rate_hz},
            sample_format=${repr(None if str(sample_format) == "auto" else str(sample_format))},
            repeat=${repeat},
            start_s=${start_s},
            duration_s=${duration_s},
            channel=${channel},
            variable=${variable} or None,
            swap_iq=${swap_iq},
        )

documentation: |-
    Streams a SigMF, raw, audio, NumPy, MATLAB or File Meta recording, unthrottled. Integers are scaled to span -1 to 1. A real-valued file has no Q.

    Sample Rate: None takes it from the file or its name.
    Format: that of bare samples whose file name does not tell.
    Duration: None reads to the end.
    Channel, Variable: which one, if the file has several.

    Each capture starts with the tags rx_rate and, if known, rx_freq. A window never spans two captures, or a repeat.

file_format: 1
