# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's signal model: constellations, pulses, a simulator and closed forms."""
