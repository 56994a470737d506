# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_packet_decoder
label: Packet Decoder
category: '[CTHOCS]'
flags: [python, throttle]

parameters:
-   id: lags
    label: Lags (samples)
    dtype: real_vector
    default: '[0]'

inputs:
-   id: packets
    domain: message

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
- ${ 1 <= len(set(lags)) <= 64 }

templates:
    imports: from gnuradio import cthocs
    make: cthocs.packet_decoder(${lags})

documentation: |-
    Turns the PDUs of Packet Encoder into kept samples and their indices, for CTHOCS Analyzer with Input set to Kept samples, or for Cumulant Sink.

    Lags: which of the sensor's channels to give, from the smallest lag to the largest.

    Gamma, seed, rate and frequency come with each packet. Where packets were lost, the stream is tagged, and a new window starts.

file_format: 1
