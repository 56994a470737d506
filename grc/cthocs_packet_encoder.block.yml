# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_packet_encoder
label: Packet Encoder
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
    default: '0.25'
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
    default: cs16
    options: [cf32, cs16, cs8, cu8]
-   id: packet_length
    label: Packet (input samples)
    dtype: raw
    default: None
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

inputs:
-   domain: stream
    dtype: complex

outputs:
-   id: packets
    domain: message

asserts:
- ${ sample_rate_hz > 0 }
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }
- ${ 1 <= len(set(lags)) <= 64 }
- ${ packet_length is None or 1 <= packet_length <= 2**24 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.packet_encoder(
            sample_rate_hz=${sample_rate_hz},
            gamma=${gamma},
            seed=${seed},
            min_spacing=${min_spacing},
            lags=${lags},
            sample_format="${sample_format}",
            packet_length=${packet_length},
            center_frequency_hz=${center_frequency_hz},
            follow_tags=${follow_tags},
        )
    callbacks:
    - set_sample_rate_hz(${sample_rate_hz})
    - set_center_frequency_hz(${center_frequency_hz})
    - set_gamma(${gamma})

documentation: |-
    Samples a stream and sends only the kept samples, as PDUs for a ZMQ Message Sink. No index is sent: each packet says where on the clock it lies, so Packet Decoder can join late or lose any of them.

    Gamma: the fraction of the samples to keep.
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Lags: each distinct one adds a channel, and as much traffic again.
    Format: an integer one maps -1 to 1 onto its range, and clips beyond.
    Packet: None means about an eighth of a second.
    Tuned To: the radio's frequency, which is copied into the results. Use the source's variable: a change ends the window, even if the source does not tag it.
    Rate and Frequency: choose As given behind a block that resamples or shifts, which leaves the tags rx_rate and rx_freq as they were.

file_format: 1
