# SPDX-License-Identifier: GPL-3.0-or-later
"""Which constellation a signal has, once its symbol rate, carrier and pulse are known."""
