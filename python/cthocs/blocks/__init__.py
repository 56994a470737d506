# SPDX-License-Identifier: GPL-3.0-or-later
"""The GNU Radio blocks. Each class gives a C++ block its Python arguments."""
