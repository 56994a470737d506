# SPDX-License-Identifier: GPL-3.0-or-later
"""From one emission to its modulation, symbol rate and carrier. docs/method.md has the plan."""
