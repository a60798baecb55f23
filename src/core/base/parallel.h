#ifndef IQAUCTION_CORE_BASE_PARALLEL_H_
#define IQAUCTION_CORE_BASE_PARALLEL_H_

#include <cstddef>
#include <functional>

namespace iqauction {

// How many cheap steps of a loop go between two polls.
constexpr std::size_t kPollEvery = 1 << 20;

// How long work is run. `poll` is only ever called on the calling thread, and
// stops the work by throwing.
struct Workers {
  std::size_t threads = 1;
  std::function<void()> poll = [] {};
};

// Calls `task(index, worker)` once for each index below `count`. `worker` is
// below `workers.threads` and tells apart the tasks that run at the same time,
// so that each can have scratch space. An exception from a task or from the
// poll stops the other threads and is thrown again here.
//
// Where no thread can be started, or IQAUCTION_NO_THREADS is defined, the
// calling thread does all the work.
void parallel_for(std::size_t count, const Workers& workers,
                  const std::function<void(std::size_t, std::size_t)>& task);

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_PARALLEL_H_
