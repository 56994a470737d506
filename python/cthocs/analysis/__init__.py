# SPDX-License-Identifier: GPL-3.0-or-later
"""Blind analysis: front end, sampler, parameter search, decision."""
