# SPDX-License-Identifier: GPL-3.0-or-later
id: cthocs_qt_display
label: CTHOCS Display
category: '[CTHOCS]'
flags: [python]

parameters:
-   id: title
    label: Title
    dtype: string
    default: ''
    hide: ${ 'none' if title else 'part' }
-   id: refresh_s
    label: Refresh (s)
    dtype: real
    default: '0.25'
-   id: history_length
    label: History (windows)
    dtype: int
    default: '300'
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    hide: part

inputs:
-   id: evidence
    domain: message

asserts:
- ${ 0.01 <= refresh_s <= 3600 }
- ${ history_length >= 1 }

templates:
    imports: from gnuradio import cthocs
    make: |-
        cthocs.qt_display(${title}, refresh_s=${refresh_s}, history_length=${history_length})
        self._${id}_win = self.${id}.widget()
        ${gui_hint() % ('self._%s_win' % id)}

documentation: |-
    Shows what CTHOCS Analyzer finds: connect the two evidence ports, in a QT GUI flowgraph.

    It draws the verdict and its history, and the spectrum with each band. For the strongest signal it adds the lag products' spectra with the CFAR threshold and labelled lines, the cumulants against each class, and the symbols.

    Refresh: the shortest time between two drawings. On a slow machine it draws less often, and never holds the stream back.

file_format: 1
