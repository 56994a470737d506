// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "bindings.h"

#include <functional>
#include <memory>
#include <optional>

namespace gr::cthocs::bindings {

/*!
 * \brief Runs \p action with the GIL, unless Python has begun to exit. Returns whether.
 *
 * A flowgraph may still run then, and a thread that asked for the GIL would be killed.
 */
bool with_python(const std::function<void()>& action);

//! A Python callable that any thread may call, copy or drop, at any time.
class python_function
{
public:
    explicit python_function(py::object callable)
        : d_callable(new py::object(std::move(callable)),
                     [](py::object* held) { with_python([held] { delete held; }); })
    {
    }

    //! Calls `use(callable)` with the GIL. Its result is empty once Python exits.
    template <typename Use>
    auto call(Use&& use) const
    {
        std::optional<decltype(use(*d_callable))> result;
        with_python([&] { result.emplace(use(*d_callable)); });
        return result;
    }

private:
    std::shared_ptr<py::object> d_callable;
};

} // namespace gr::cthocs::bindings
