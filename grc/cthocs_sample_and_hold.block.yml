# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_sample_and_hold
label: NU Sample and Hold
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: output
    label: Output
    dtype: enum
    default: kept
    options: [kept, zero_filled, held]
    option_labels: [Kept samples, Zero-filled, Held]

inputs:
-   label: in
    domain: stream
    dtype: complex
    multiplicity: ${ channels }
-   label: clock
    domain: stream
    dtype: byte

outputs:
-   label: out
    domain: stream
    dtype: complex
    multiplicity: ${ channels }
-   label: index
    domain: stream
    dtype: byte
    vlen: 8
    hide: ${ output != 'kept' }

asserts:
- ${ 1 <= channels <= 64 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.sample_and_hold(${channels}, "${output}")

documentation: |-
    Samples all channels wherever the clock is not zero.

    Kept samples: only those, at gamma times the rate, with each one's sample index: an int64, shown as 8 bytes so that stock blocks accept it. Connect all outputs to a Cumulant Sink.
    Zero-filled: the full rate, with zero in place of each dropped sample. Suits a frequency sink.
    Held: the full rate, with each kept sample repeated until the next. Suits a time sink.

file_format: 1
