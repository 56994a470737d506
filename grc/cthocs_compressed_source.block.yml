# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_compressed_source
label: Compressed Source
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_open
-   id: lags
    label: Lags (samples)
    dtype: real_vector
    default: '[0]'
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: raw
    default: None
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

outputs:
-   label: lag
    domain: stream
    dtype: complex
    multiplicity: ${ len(set(lags)) }
-   label: index
    domain: stream
    dtype: byte
    vlen: 8

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz is None or sample_rate_hz > 0 }
- ${ start_s >= 0 }
- ${ duration_s is None or duration_s > 0 }
- ${ 1 <= len(set(lags)) <= 64 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.compressed_source(
            ${path},
            lags=${lags},
            sample_rate_hz=${sample_rate_hz},
            start_s=${start_s},
            duration_s=${duration_s},
        )

documentation: |-
    Streams the kept samples of a compressed recording, or of an (index, value) .npz or CSV file, unthrottled. Connect all outputs to a Cumulant Sink.

    Lags: the stored channels to put out, rising.
    Sample Rate: the rate before samples were dropped. None takes it from the file.
    Duration: None reads to the end.

file_format: 1
