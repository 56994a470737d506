# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches once, and then only checks that a steady scene has stayed as it was."""
