#ifndef IQAUCTION_CORE_SPAN_H_
#define IQAUCTION_CORE_SPAN_H_

#include <cstddef>
#include <limits>
#include <vector>

namespace iqauction {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// A read-only view of an array that someone else owns.
template <typename T>
class Span {
 public:
  Span(const T* data, std::size_t size) : data_(data), size_(size) {}
  Span(const std::vector<T>& items) : Span(items.data(), items.size()) {}

  std::size_t size() const { return size_; }
  const T* begin() const { return data_; }
  const T* end() const { return data_ + size_; }
  const T& operator[](std::size_t i) const { return data_[i]; }
  const T& back() const { return data_[size_ - 1]; }

  // Items `first` up to, but not including, `last`.
  Span part(std::size_t first, std::size_t last) const {
    return {data_ + first, last - first};
  }

 private:
  const T* data_;
  std::size_t size_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_SPAN_H_
