# SPDX-License-Identifier: GPL-3.0-or-later
"""What stands before the sampler: it finds each emitter's band and bursts, and cuts them out."""
