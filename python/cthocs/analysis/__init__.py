# SPDX-License-Identifier: GPL-3.0-or-later
"""The blind analysis. Each folder uses only those before it.

detection, features, sync, families, decision, scene, tracking, export
"""
