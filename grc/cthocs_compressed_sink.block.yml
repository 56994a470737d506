# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_compressed_sink
label: Compressed Sink
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: path
    label: File
    dtype: file_save
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: gamma
    label: Gamma
    dtype: real
    default: '0.1'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: lags
    label: Lags (samples)
    dtype: real_vector
    default: '[0]'
    hide: part
-   id: frequency_hz
    label: Centre Frequency (Hz)
    dtype: raw
    default: None
-   id: sample_format
    label: Format
    dtype: enum
    default: cf32
    options: [cf32, cs16, cs8, cu8]
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz > 0 }
- ${ 1e-6 <= gamma <= 1 }
- ${ seed >= 0 }
- ${ 1 <= len(set(lags)) <= 64 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.compressed_sink(
            ${path},
            sample_rate_hz=${sample_rate_hz},
            gamma=${gamma},
            seed=${seed},
            lags=${lags},
            frequency_hz=${frequency_hz},
            sample_format="${sample_format}",
            overwrite=${overwrite},
        )

documentation: |-
    Stores only the samples that the clock keeps, as a SigMF pair. What was written opens even after a crash or a full disk.

    File: the stem of the .sigmf-meta and .sigmf-data files.
    Gamma: the fraction of the samples to keep.
    Lags: each distinct one adds a channel, and as much size again.
    Format: an integer one maps -1 to 1 onto its range, and clips beyond.
    Overwrite: with No, the flowgraph refuses to start if the files exist.

file_format: 1
