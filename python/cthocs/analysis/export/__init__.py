# SPDX-License-Identifier: GPL-3.0-or-later
"""What is made of a result: annotations, explanations and plot data."""
