# SPDX-License-Identifier: GPL-3.0-or-later
"""What the families measure on a detection: lag products, their lines, and cumulants."""
