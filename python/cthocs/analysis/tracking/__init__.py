# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows emitters from window to window."""
