# SPDX-License-Identifier: GPL-3.0-or-later
"""Which constellation a signal has: the classes, their likelihoods, and two classifiers."""
