# SPDX-License-Identifier: GPL-3.0-or-later
"""Symbol rate, timing, carrier and equalizer, for any family to use."""
