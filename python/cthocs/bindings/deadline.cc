// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"

#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <thread>

namespace gr::cthocs::bindings {

namespace {

/*!
 * \brief Ends the process with a message, unless it is cancelled in time.
 *
 * A radio's driver can hang while it holds the GIL, and then no Python timer runs.
 */
class deadline
{
public:
    deadline(double time_s, const std::string& message, int exit_status)
        : d_watcher([=] {
              std::unique_lock lock(d_mutex);
              if (!d_cancellation.wait_for(lock, std::chrono::duration<double>(time_s),
                                           [this] { return d_is_cancelled; })) {
                  std::fputs(message.c_str(), stderr);
                  std::_Exit(exit_status);
              }
          })
    {
    }
    ~deadline() { cancel(); }

    void cancel()
    {
        {
            const std::lock_guard lock(d_mutex);
            d_is_cancelled = true;
        }
        d_cancellation.notify_all();
        if (d_watcher.joinable())
            d_watcher.join();
    }

private:
    std::mutex d_mutex;
    std::condition_variable d_cancellation;
    bool d_is_cancelled = false;
    std::thread d_watcher;
};

} // namespace

void bind_deadline(py::module& module)
{
    py::class_<deadline>(module, "Deadline")
        .def(py::init<double, const std::string&, int>())
        .def("cancel", &deadline::cancel);
}

} // namespace gr::cthocs::bindings
