# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_cumulant_chain
label: Cumulant Chain
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: orders
    label: Orders
    dtype: raw
    default: '[(4, 0), (4, 2), (6, 3)]'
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
-   id: mode
    label: Cycle Frequencies
    dtype: enum
    default: search
    options: [search, known]
    option_labels: [Search, Known]
-   id: symbol_rate_hz
    label: Symbol Rate (Hz)
    dtype: real
    default: samp_rate / 10
    hide: ${ 'none' if mode == 'known' else 'all' }
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
    hide: ${ 'none' if mode == 'known' else 'all' }
-   id: harmonics
    label: Harmonics
    dtype: int
    default: '6'
    hide: ${ 'part' if mode == 'known' else 'all' }
-   id: window_length
    label: Window (samples)
    dtype: int
    default: '131072'
-   id: overlap
    label: Overlap (fraction)
    dtype: real
    default: '0'
    hide: part
-   id: taper
    label: Taper
    dtype: enum
    default: rectangular
    options: [rectangular, hann, hamming, blackman, blackman_harris]
    option_labels: [Rectangular, Hann, Hamming, Blackman, Blackman-Harris]
    hide: part
-   id: history_length
    label: History Length
    dtype: int
    default: '256'
    hide: part
-   id: cfar
    label: CFAR
    category: Detection
    dtype: enum
    default: cell_averaging
    options: [cell_averaging, order_statistic]
    option_labels: [Cell averaging, Order statistic]
    hide: part
-   id: false_alarm_probability
    label: False-Alarm Probability
    category: Detection
    dtype: raw
    default: None
    hide: part
-   id: reference_cells
    label: Reference Cells
    category: Detection
    dtype: int
    default: '32'
    hide: part
-   id: guard_cells
    label: Guard Cells
    category: Detection
    dtype: int
    default: '2'
    hide: part
-   id: max_peaks
    label: Most Peaks
    category: Detection
    dtype: int
    default: '64'
    hide: ${ 'all' if mode == 'known' else 'part' }
-   id: odd_blocks
    label: Odd Blocks
    category: Detection
    dtype: bool
    default: 'True'
    hide: part
-   id: spectrum_bins
    label: Spectrum Points
    category: Detection
    dtype: int
    default: '1024'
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
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   id: cumulants
    domain: message
    optional: true
-   id: spectrum
    domain: message
    optional: true

asserts:
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }
- ${ len(orders) > 0 }
- ${ all(1 <= order[0] <= 8 and 0 <= order[1] <= order[0] for order in orders) }
- ${ all(len(order) == 2 or len(order[2]) == order[0] for order in orders) }
- ${ sample_rate_hz > 0 }
- ${ mode == 'search' or 0 < symbol_rate_hz <= sample_rate_hz }
- ${ mode == 'search' or abs(carrier_hz) <= sample_rate_hz }
- ${ 0 <= harmonics <= 32 }
- ${ 1 <= window_length <= 2**24 }
- ${ 0 <= overlap < 1 }
- ${ false_alarm_probability is None or 0 < false_alarm_probability <= 1 }
- ${ 4 <= reference_cells <= 256 and reference_cells % 2 == 0 }
- ${ 0 <= guard_cells <= 64 }
- ${ 1 <= max_peaks <= 256 }
- ${ threads is None or 1 <= threads <= 256 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.cumulant_chain(
            ${orders},
            gamma=${gamma},
            seed=${seed},
            min_spacing=${min_spacing},
            sample_rate_hz=${sample_rate_hz},
        % if mode == 'known':
            symbol_rate_hz=${symbol_rate_hz},
            carrier_hz=${carrier_hz},
            harmonics=${harmonics},
        % endif
            window_length=${window_length},
            overlap=${overlap},
            taper="${taper}",
            cfar="${cfar}",
            false_alarm_probability=${false_alarm_probability},
            reference_cells=${reference_cells},
            guard_cells=${guard_cells},
            max_peaks=${max_peaks},
            odd_blocks=${odd_blocks},
            spectrum_bins=${spectrum_bins},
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
    - set_false_alarm_probability(${false_alarm_probability})
    - set_known_frequencies(${symbol_rate_hz if mode == 'known' else None}, ${carrier_hz if mode == 'known' else None})

documentation: |-
    Cyclic moments and cumulants from a fraction of the samples: Delay Lines, NU Clock, NU Sample and Hold and Cumulant Sink in one faster block, with the same results.

    Gamma: the fraction of the samples that the clock keeps, in (0, 1].
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Seed: the same seed and gamma always keep the same samples.
    Orders: a list of (n, q) or (n, q, lags), such as [(4, 0), (4, 2, [0, 1, 0, 2.5])]. The first q of the n factors are conjugated; lags are delays in samples.
    Sample Rate: before any sample was dropped.
    Cycle Frequencies: Search finds lines by FFT and CFAR. Known measures at (n - 2q) carrier + k symbol rate, for |k| up to Harmonics, and is much faster.
    Window: in input samples, kept or not. A last partial window is analysed too.
    False-Alarm Probability: for each tested cell. None means 0.001 at known frequencies and 0.01 / window in a search.
    Odd Blocks: No is faster, but wrong for OOK, a pilot tone or a DC offset.
    Tuned To: the radio's frequency, which is copied into the results. Use the source's variable: a change ends the window, even if the source does not tag it.
    Rate and Frequency: choose As given behind a block that resamples or shifts, which leaves the tags rx_rate and rx_freq as they were.
    When Behind: skipped windows are counted in the results. Threads: how many windows may be analysed at once; None means two for a search, and else one.

    cumulants: a dictionary for each window.
    spectrum: a PDU for each order and window, in dB. Connecting it costs a full-length FFT.

file_format: 1
