# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_analyzer
label: CTHOCS Analyzer
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: gamma
    label: Gamma
    dtype: real
    default: '1'
-   id: window_length
    label: Window (samples)
    dtype: int
    default: '262144'
-   id: pass_through
    label: Tagged Output
    dtype: enum
    default: 'no'
    options: ['no', 'yes']
    option_labels: ['No', 'Yes']
    hide: part
-   id: center_frequency_hz
    label: Tuned To (Hz)
    dtype: raw
    default: None
    hide: part
-   id: classes
    label: Classes
    category: Known
    dtype: raw
    default: None
    hide: part
-   id: center_hz
    label: Band Centre (Hz)
    category: Known
    dtype: raw
    default: None
    hide: part
-   id: bandwidth_hz
    label: Band Width (Hz)
    category: Known
    dtype: raw
    default: None
    hide: part
-   id: symbol_rate_hz
    label: Symbol Rate (Hz)
    category: Known
    dtype: raw
    default: None
    hide: part
-   id: carrier_hz
    label: Carrier (Hz)
    category: Known
    dtype: raw
    default: None
    hide: part
-   id: pulse
    label: Pulse
    category: Known
    dtype: string
    default: ''
    hide: part
-   id: front_end
    label: Front End
    category: Sampling
    dtype: enum
    default: auto
    options: [auto, 'off']
    option_labels: [Auto, 'Off']
    hide: part
-   id: seed
    label: Seed
    category: Sampling
    dtype: int
    default: '0'
    hide: part
-   id: history_length
    label: History Length
    dtype: int
    default: '256'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
    optional: true
    hide: ${ pass_through == 'no' }
-   id: report
    domain: message
    optional: true

asserts:
- ${ sample_rate_hz > 0 }
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ 1 <= window_length <= 2**24 }
- ${ (center_hz is None) == (bandwidth_hz is None) }
- ${ bandwidth_hz is None or bandwidth_hz > 0 }
- ${ symbol_rate_hz is None or 0 < symbol_rate_hz <= sample_rate_hz }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.analyzer(
            ${sample_rate_hz},
            gamma=${gamma},
            seed=${seed},
            front_end="${front_end}",
            window_length=${window_length},
            center_frequency_hz=${center_frequency_hz},
            classes=${classes},
            center_hz=${center_hz},
            bandwidth_hz=${bandwidth_hz},
            symbol_rate_hz=${symbol_rate_hz},
            carrier_hz=${carrier_hz},
            pulse=${pulse} or None,
            history_length=${history_length},
        )

documentation: |-
    Finds the signals in a stream, and gives each one's modulation, symbol rate and carrier. It needs only the sample rate.

    Gamma: the fraction of the samples that the clock keeps, in (0, 1].
    Window: the samples in one analysis. It should hold some hundreds of symbols, and thousands for QAM.
    Tagged Output: the input, one window late, with a tag cthocs_signal where each signal starts.
    Tuned To: the radio's frequency, which is only copied into the reports.

    Under Known, None or an empty field leaves a value to be estimated. Frequencies count from the stream's centre.
    Classes: a list of labels, or a dictionary from your own names to lists of points.
    Band Centre and Width: the one band to analyse, in place of a search.
    Pulse: such as rrc:0.35, rc:0.3 or rect.

    Front End: Auto finds bands and bursts in all samples, and filters before the clock. Off lets nothing see a dropped sample.

    report: a dictionary for each window, with the keys of "cthocs analyze --json" and start_sample.

file_format: 1
