# SPDX-License-Identifier: GPL-3.0-or-later
"""The arbiter, which turns the families' evidence into probabilities."""
