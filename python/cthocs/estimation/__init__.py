# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's statistics from NumPy arrays, on the same core as the blocks."""
