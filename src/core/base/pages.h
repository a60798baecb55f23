#ifndef IQAUCTION_CORE_BASE_PAGES_H_
#define IQAUCTION_CORE_BASE_PAGES_H_

#include <cstddef>
#include <memory>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace iqauction {

// Asks for large pages under a new array that is about to be filled, where the
// system gives them only on request. Faults on small ones can take several
// times as long as the filling, above all in a virtual machine.
inline void prefer_large_pages([[maybe_unused]] double* array,
                               [[maybe_unused]] std::size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPage = std::size_t{1} << 21U;
  void* start = array;
  std::size_t bytes = size * sizeof(double);
  if (bytes >= 2 * kPage && std::align(kPage, 1, start, bytes) != nullptr) {
    madvise(start, bytes / kPage * kPage, MADV_HUGEPAGE);  // Only a hint.
  }
#endif
}

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_PAGES_H_
