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
-   id: min_spacing
    label: Minimum Spacing
    dtype: int
    default: '1'
    hide: part
-   id: lags
    label: Lags (samples)
    dtype: real_vector
    default: '[0]'
    hide: part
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
-   id: center_frequency_hz
    label: Tuned To (Hz)
    dtype: raw
    default: None
    hide: ${ 'part' if center_frequency_hz is None else 'none' }
-   id: follow_tags
    label: Rate and Frequency
    category: Stream
    dtype: bool
    default: 'True'
    options: ['True', 'False']
    option_labels: [Follow the tags, As given]
    hide: part

inputs:
-   domain: stream
    dtype: complex

asserts:
- ${ len(path) > 0 }
- ${ sample_rate_hz > 0 }
- ${ 1e-6 <= gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }
- ${ 1 <= len(set(lags)) <= 64 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.compressed_sink(
            ${path},
            sample_rate_hz=${sample_rate_hz},
            gamma=${gamma},
            seed=${seed},
            min_spacing=${min_spacing},
            lags=${lags},
            sample_format="${sample_format}",
            overwrite=${overwrite},
            center_frequency_hz=${center_frequency_hz},
            follow_tags=${follow_tags},
        )
    callbacks:
    - set_sample_rate_hz(${sample_rate_hz})
    - set_center_frequency_hz(${center_frequency_hz})

documentation: |-
    Stores only the samples that the clock keeps, as a SigMF pair. What was written opens even after a crash or a full disk. A retune or gap starts a new capture, and a new sample rate a new file, NAME-2.

    File: the stem of the .sigmf-meta and .sigmf-data files.
    Gamma: the fraction of the samples to keep.
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Lags: each distinct one adds a channel, and as much size again.
    Format: an integer one maps -1 to 1 onto its range, and clips beyond.
    Overwrite: with No, the flowgraph refuses to start if the files exist.
    Tuned To: the radio's frequency, which is copied into the results. Use the source's variable: a change ends the window, even if the source does not tag it.
    Rate and Frequency: choose As given behind a block that resamples or shifts, which leaves the tags rx_rate and rx_freq as they were.

file_format: 1
