# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens receivers, and runs the analysis on them."""
