# SPDX-License-Identifier: GPL-3.0-or-later
"""A reader for each file format. `recordings.reader` chooses among them."""
