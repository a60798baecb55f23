#include "core/base/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#ifndef IQAUCTION_NO_THREADS
#include <system_error>
#include <thread>
#endif

namespace iqauction {

void parallel_for(std::size_t count, const Workers& workers,
                  const std::function<void(std::size_t, std::size_t)>& task) {
  const std::size_t threads =
      std::max<std::size_t>(1, std::min(workers.threads, count));
  std::atomic<std::size_t> next{0};
  std::atomic<bool> stop{false};
  std::vector<std::exception_ptr> errors(threads);

  const auto work = [&](std::size_t worker) {
    try {
      for (std::size_t i = next++; i < count && !stop; i = next++) {
        task(i, worker);
        if (worker == 0) workers.poll();
      }
    } catch (...) {
      errors[worker] = std::current_exception();
      stop = true;
    }
  };

#ifdef IQAUCTION_NO_THREADS
  work(0);
#else
  std::vector<std::thread> pool;
  pool.reserve(threads);
  for (std::size_t worker = 1; worker < threads; ++worker) {
    try {
      pool.emplace_back(work, worker);
    } catch (const std::system_error&) {
      break;  // The threads that did start take over its share.
    }
  }
  work(0);
  for (std::thread& thread : pool) thread.join();
#endif

  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace iqauction
