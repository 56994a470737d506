# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_analyzer
label: CTHOCS Analyzer
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: samples
    label: Input
    dtype: enum
    default: all
    options: [all, kept]
    option_labels: [All samples, Kept samples]
    hide: ${ 'part' if samples == 'all' else 'none' }
-   id: sample_rate_hz
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: gamma
    label: Gamma
    dtype: real
    default: '1'
    hide: ${ 'none' if samples == 'all' else 'all' }
-   id: window_length
    label: Window (samples)
    dtype: raw
    default: None
    hide: ${ 'part' if window_length is None else 'none' }
-   id: pass_through
    label: Tagged Output
    dtype: enum
    default: 'no'
    options: ['no', 'yes']
    option_labels: ['No', 'Yes']
    hide: ${ 'part' if samples == 'all' else 'all' }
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
    hide: ${ 'part' if samples == 'all' else 'all' }
-   id: seed
    label: Seed
    category: Sampling
    dtype: int
    default: '0'
    hide: ${ 'part' if samples == 'all' else 'all' }
-   id: min_spacing
    label: Minimum Spacing
    category: Sampling
    dtype: int
    default: '1'
    hide: ${ 'part' if samples == 'all' else 'all' }
-   id: max_signals
    label: Overlapping Signals
    dtype: int
    default: '1'
    hide: ${ 'part' if max_signals == 1 else 'none' }
-   id: false_alarm_probability
    label: False-Alarm Probability
    dtype: real
    default: '0.001'
    hide: part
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
    default: '2'
    hide: part
-   id: search_interval_s
    label: Search Interval (s)
    category: Stream
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   label: index
    domain: stream
    dtype: byte
    vlen: 8
    hide: ${ samples == 'all' }

outputs:
-   domain: stream
    dtype: complex
    optional: true
    hide: ${ pass_through == 'no' or samples == 'kept' }
-   id: report
    domain: message
    optional: true
-   id: evidence
    domain: message
    optional: true

asserts:
- ${ 0 < false_alarm_probability <= 1 }
- ${ sample_rate_hz > 0 }
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }
- ${ window_length is None or 1 <= window_length <= 2**24 }
- ${ (center_hz is None) == (bandwidth_hz is None) }
- ${ bandwidth_hz is None or bandwidth_hz > 0 }
- ${ symbol_rate_hz is None or 0 < symbol_rate_hz <= sample_rate_hz }
- ${ search_interval_s is None or search_interval_s >= 0 }
- ${ 1 <= max_signals <= 4 }
- ${ 1 <= threads <= 256 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        % if samples == 'all':
        cthocs.analyzer(
            ${sample_rate_hz},
            gamma=${gamma},
            seed=${seed},
            min_spacing=${min_spacing},
            front_end="${front_end}",
        % else:
        cthocs.kept_analyzer(
            ${sample_rate_hz},
        % endif
            false_alarm_probability=${false_alarm_probability},
            window_length=${window_length},
            max_signals=${max_signals},
            classes=${classes},
            center_hz=${center_hz},
            bandwidth_hz=${bandwidth_hz},
            symbol_rate_hz=${symbol_rate_hz},
            carrier_hz=${carrier_hz},
            pulse=${pulse} or None,
            search_interval_s=${search_interval_s},
            history_length=${history_length},
            center_frequency_hz=${center_frequency_hz},
            follow_tags=${follow_tags},
            when_behind="${when_behind}",
            threads=${threads},
        )
    callbacks:
    - set_sample_rate_hz(${sample_rate_hz})
    - set_center_frequency_hz(${center_frequency_hz})
    - set_false_alarm_probability(${false_alarm_probability})
    - set_band(${center_hz}, ${bandwidth_hz})
    - set_symbol_rate_hz(${symbol_rate_hz})
    - set_carrier_hz(${carrier_hz})
    - ${ 'set_gamma(%s)' % gamma if samples == 'all' else '' }

documentation: |-
    Finds the signals in a stream, and gives each one's modulation, symbol rate and carrier. It needs only the sample rate.

    Input: Kept samples takes the outputs of NU Sample and Hold, Compressed Source or Packet Decoder. Sample Rate is then the one before any sample was dropped.
    Gamma: the fraction of the samples that the clock keeps, in (0, 1].
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Window: the samples in one analysis. It should hold some hundreds of symbols, and thousands for QAM. None means about 0.4 s, from 2^18 to 2^20 samples.
    Overlapping Signals: how many may share one band and time, up to 4. Signals that lie apart are always listed.
    False-Alarm Probability: that noise passes for a line in one lag product's spectrum.
    Tagged Output: the input, as each window is answered, with a tag cthocs_signal where each signal starts.
    Tuned To: the radio's frequency, which is copied into the results. Use the source's variable: a change ends the window, even if the source does not tag it.
    Rate and Frequency: choose As given behind a block that resamples or shifts, which leaves the tags rx_rate and rx_freq as they were.
    When Behind: skipped windows are counted in the results. Threads: how many windows may be analysed at once.
    Search Interval: while the signals stay steady, the windows between two searches are only checked against the last one, which is far faster. 0 searches every window. None means 2 s, or 0 below 2 MS/s.

    Under Known, None or an empty field leaves a value to be estimated. Frequencies count from the stream's centre.
    Classes: a list of labels, or a dictionary from your own names to lists of points.
    Band Centre and Width: the one band to analyse, in place of a search.
    Pulse: such as rrc:0.35, rc:0.3 or rect.

    Front End: Auto finds bands and bursts in all samples, and filters before the clock. Off lets nothing see a dropped sample.

    report: a dictionary for each window, with the keys of "cthocs analyze --json", the window's time and the count of skipped windows.
    evidence: the same with spectra and cumulants, for CTHOCS Display.

file_format: 1
