# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_signal_source
label: Simulated Signal
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: raw
    default: '"qpsk"'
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
    dtype: real
    default: '1'
    hide: part
-   id: phase_rad
    label: Phase (rad)
    dtype: real
    default: '0'
    hide: part
-   id: delay_symbols
    label: Delay (symbols)
    dtype: real
    default: '0'
    hide: part
-   id: noise
    label: Noise
    dtype: enum
    default: snr_db
    options: [none, snr_db, cnr_db]
    option_labels: ['None', In-band SNR, Whole-band CNR]
    hide: part
-   id: ratio_db
    label: Signal to Noise (dB)
    dtype: real
    default: '15'
    hide: ${ 'all' if noise == 'none' else 'none' }
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part
-   id: carrier_drift_hz_per_s
    label: Carrier Drift (Hz/s)
    category: Imperfect Clocks
    dtype: real
    default: '0'
    hide: part
-   id: symbol_rate_drift_hz_per_s
    label: Symbol Rate Drift (Hz/s)
    category: Imperfect Clocks
    dtype: real
    default: '0'
    hide: part
-   id: linewidth_hz
    label: Linewidth (Hz)
    category: Imperfect Clocks
    dtype: real
    default: '0'
    hide: part
-   id: jitter_s
    label: Jitter (s)
    category: Imperfect Clocks
    dtype: real
    default: '0'
    hide: part

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 0 < symbol_rate_hz <= sample_rate_hz }
- ${ abs(carrier_hz) <= sample_rate_hz }
- ${ 0 <= roll_off <= 1 }
- ${ amplitude >= 0 }
- ${ seed >= 0 }
- ${ linewidth_hz >= 0 and jitter_s >= 0 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.signal_source(
            ${modulation},
            sample_rate_hz=${sample_rate_hz},
            symbol_rate_hz=${symbol_rate_hz},
            carrier_hz=${carrier_hz},
            pulse=cthocs.Pulse("${pulse_kind}", ${roll_off}),
            amplitude=${amplitude},
            phase_rad=${phase_rad},
            delay_symbols=${delay_symbols},
        % if noise != 'none':
            ${noise}=${ratio_db},
        % endif
            seed=${seed},
            carrier_drift_hz_per_s=${carrier_drift_hz_per_s},
            symbol_rate_drift_hz_per_s=${symbol_rate_drift_hz_per_s},
            linewidth_hz=${linewidth_hz},
            jitter_s=${jitter_s},
        )
    callbacks:
    - set_modulation(${modulation})
    - set_rates(${sample_rate_hz}, ${symbol_rate_hz}, ${carrier_hz})
    - set_pulse(cthocs.Pulse("${pulse_kind}", ${roll_off}))
    - set_amplitude(${amplitude})
    - ${ '' if noise == 'none' else 'set_%s(%s)' % (noise, ratio_db) }

documentation: |-
    Random symbols, shaped by a pulse, on a carrier, in white Gaussian noise. The samples per symbol need not be a whole number. It does not throttle.

    Modulation: "bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", "ook", "16apsk", "32apsk", or a list of points, which is scaled to unit power.
    Noise: the ratio counts the noise either in the signal's band or in the whole sampled band.
    Imperfect Clocks: the drifts run from the first sample on. Linewidth is phase noise, as the carrier's width at half power. Jitter is each sample's own error in time, as a root mean square.

file_format: 1
