# SPDX-License-Identifier: GPL-3.0-or-later
"""Section 4 of Lim and Wakin's paper, run through this module's own core."""
