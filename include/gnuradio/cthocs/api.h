// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/attributes.h>

#ifdef gnuradio_cthocs_EXPORTS
#define CTHOCS_API __GR_ATTR_EXPORT
#else
#define CTHOCS_API __GR_ATTR_IMPORT
#endif
