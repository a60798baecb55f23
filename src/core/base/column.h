#ifndef IQAUCTION_CORE_BASE_COLUMN_H_
#define IQAUCTION_CORE_BASE_COLUMN_H_

#include <algorithm>
#include <cstddef>
#include <memory>
#include <utility>
#include <vector>

#include "core/base/span.h"

namespace iqauction {

// Read-only numbers that are cheap to copy and to cut. A column either shares
// the ownership of its numbers, or views someone else's.
class Column : public Span<double> {
 public:
  Column() = default;
  Column(std::vector<double>&& items)
      : Column(std::make_shared<const std::vector<double>>(std::move(items))) {}

  // `items` must outlive the result and its copies.
  static Column view(Span<double> items) { return {items, nullptr}; }

  Column cut(std::size_t first, std::size_t last) const {
    return {part(first, last), owner_};
  }

 private:
  using Owner = std::shared_ptr<const std::vector<double>>;

  explicit Column(const Owner& owner) : Column(*owner, owner) {}
  Column(Span<double> items, Owner owner)
      : Span(items), owner_(std::move(owner)) {}

  Owner owner_;
};

inline std::vector<double> copy_of(Span<double> x) {
  return {x.begin(), x.end()};
}

// `f` of each of `x`.
template <typename Function>
std::vector<double> each_of(Span<double> x, Function f) {
  std::vector<double> out(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) out[i] = f(x[i]);
  return out;
}

// Raises each of `x` to the highest one before it.
inline void make_rising(std::vector<double>& x) {
  double highest = -kInfinity;
  for (double& item : x) item = highest = std::max(item, highest);
}

// Sorts `x` and drops its repeats.
inline void make_distinct(std::vector<double>& x) {
  std::sort(x.begin(), x.end());
  x.erase(std::unique(x.begin(), x.end()), x.end());
}

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_COLUMN_H_
