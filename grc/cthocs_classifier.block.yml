# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_classifier
label: Modulation Classifier
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: classes
    label: Classes
    dtype: raw
    default: '["bpsk", "qpsk", "8psk", "16qam"]'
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
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: symbol_rate_hz
    label: Symbol Rate (Hz)
    dtype: real
    default: samp_rate / 10
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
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
    dtype: raw
    default: None
-   id: method
    label: Method
    dtype: enum
    default: likelihood
    options: [likelihood, paper]
    option_labels: [Likelihood, Paper]
    hide: part
-   id: window_length
    label: Window (samples)
    dtype: int
    default: '131072'
-   id: history_length
    label: History Length
    dtype: int
    default: '256'
    hide: part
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
-   id: when_behind
    label: When Behind
    category: Stream
    dtype: enum
    default: auto
    options: [auto, wait, skip]
    option_labels: [Skip if the source is live, Hold the source back, Skip windows]
    hide: part
-   id: threads
    label: Threads
    category: Stream
    dtype: int
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   id: verdict
    domain: message
    optional: true

asserts:
- ${ len(classes) > 0 }
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }
- ${ 0 < symbol_rate_hz <= sample_rate_hz }
- ${ abs(carrier_hz) <= sample_rate_hz }
- ${ 0 <= roll_off <= 1 }
- ${ amplitude is None or amplitude > 0 }
- ${ amplitude is not None or method != 'paper' }
- ${ 1 <= window_length <= 2**24 }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.classifier(
            classes=${classes},
            gamma=${gamma},
            seed=${seed},
            min_spacing=${min_spacing},
            sample_rate_hz=${sample_rate_hz},
            symbol_rate_hz=${symbol_rate_hz},
            carrier_hz=${carrier_hz},
            pulse=cthocs.Pulse("${pulse_kind}", ${roll_off}),
            method="${method}",
            amplitude=${amplitude},
            window_length=${window_length},
            history_length=${history_length},
            center_frequency_hz=${center_frequency_hz},
            follow_tags=${follow_tags},
            when_behind="${when_behind}",
            threads=${threads},
        )
    callbacks:
    - set_sample_rate_hz(${sample_rate_hz})
    - set_center_frequency_hz(${center_frequency_hz})
    - set_gamma(${gamma})
    - set_symbol_rate_hz(${symbol_rate_hz})
    - set_carrier_hz(${carrier_hz})

documentation: |-
    Names the constellation of a signal whose symbol rate, carrier and pulse you know, from a fraction of its samples. It always picks one of the classes. The carrier must hold its phase over a window.

    Classes: a list of names, or a dictionary from your own names to lists of points.
    Gamma: the fraction of the samples that the clock keeps, in (0, 1].
    Seed: the same seed and gamma always keep the same samples.
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Amplitude: None estimates it.
    Method: Likelihood, or the paper's minimum distance on |C40|, which needs the amplitude.
    Tuned To: the radio's frequency, which is copied into the results. Use the source's variable: a change ends the window, even if the source does not tag it.
    Rate and Frequency: choose As given behind a block that resamples or shifts, which leaves the tags rx_rate and rx_freq as they were.
    When Behind: skipped windows are counted in the results. Threads: how many windows may be analysed at once.

    verdict: a dictionary for each window, with start_sample, length, modulation, confidence and each class's probability.

file_format: 1
