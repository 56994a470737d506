# SPDX-License-Identifier: GPL-3.0-or-later
"""PSK, QAM and every other constellation on a linear pulse."""
