# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_nu_clock
label: NU Clock
category: '[CTHOCS]'
flags: [python]

parameters:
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

outputs:
-   label: clock
    domain: stream
    dtype: byte

asserts:
- ${ 0 < gamma <= 1 }
- ${ seed >= 0 }
- ${ min_spacing == 1 or (min_spacing > 1 and gamma * min_spacing <= 0.8 + 1e-12) }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.nu_clock(${gamma}, ${seed}, min_spacing=${min_spacing})
    callbacks:
    - set_gamma(${gamma})

documentation: |-
    The nonuniform clock for Sample and Hold: a byte for each sample, 1 to keep it and 0 to drop it, each drawn independently.

    Gamma: the fraction of the samples that the clock keeps, in (0, 1].
    Minimum Spacing: above 1, kept samples lie at least this many samples apart, as for a sampler that must recover. Gamma times it may be at most 0.8.
    Seed: the same seed and gamma always keep the same samples.

file_format: 1
