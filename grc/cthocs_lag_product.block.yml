# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_lag_product
label: Lag Product
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: n
    label: Factors n
    dtype: int
    default: '4'
-   id: q
    label: Conjugated q
    dtype: int
    default: '0'
-   id: lags
    label: Lags (samples)
    dtype: real_vector
    default: '[]'

inputs:
-   label: lag
    domain: stream
    dtype: complex
    multiplicity: ${ max(1, len(set(lags))) }

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 1 <= n <= 8 }
- ${ 0 <= q <= n }
- ${ len(lags) in (0, n) }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.lag_product(${n}, ${q}, ${lags})

documentation: |-
    Multiplies n factors, the first q of them conjugated.

    Lags: one for each factor, or [] for all zero. There is one input for each distinct lag, from the smallest to the largest, as Delay Lines has outputs. This block delays nothing itself.

    The product is a complex float at the input's own scale, so order 8 needs magnitudes from about 1e-4 to 6e4. The cumulant blocks have no such limit.

file_format: 1
