# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells apart linear modulations that share a band and a time, by their cycle frequencies."""
