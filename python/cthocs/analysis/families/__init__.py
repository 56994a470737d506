# SPDX-License-Identifier: GPL-3.0-or-later
"""One module for each family of modulations, and their registry."""
