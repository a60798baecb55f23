#ifndef IQAUCTION_CORE_BASE_SPAN_H_
#define IQAUCTION_CORE_BASE_SPAN_H_

#include <algorithm>
#include <cstddef>
#include <limits>
#include <vector>

namespace iqauction {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

struct Interval {
  double low;
  double high;

  double width() const { return high - low; }
  bool holds(double x) const { return x >= low && x <= high; }
  // A NaN stays one, and `high` prevails if the two have crossed.
  double clamp(double x) const { return std::min(std::max(x, low), high); }
};

// A read-only view of an array that someone else owns.
template <typename T>
class Span {
 public:
  Span() = default;
  Span(const T* data, std::size_t size) : data_(data), size_(size) {}
  Span(const std::vector<T>& items) : Span(items.data(), items.size()) {}

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  const T& operator[](std::size_t i) const { return data_[i]; }
  const T& back() const { return data_[size_ - 1]; }

  // Items `first` up to, but not including, `last`.
  Span part(std::size_t first, std::size_t last) const {
    return {data_ + first, last - first};
  }

 private:
  const T* data_ = nullptr;
  std::size_t size_ = 0;
};

inline Interval ends(Span<double> x) { return {x[0], x.back()}; }

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_SPAN_H_
