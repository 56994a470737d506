# SPDX-License-Identifier: GPL-3.0-or-later
"""The emitters of one window, without their spurs, images and duplicates."""
