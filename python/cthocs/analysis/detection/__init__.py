# SPDX-License-Identifier: GPL-3.0-or-later
"""The front end: it finds each signal's band and bursts, and cuts them out."""
