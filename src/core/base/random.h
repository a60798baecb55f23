#ifndef IQAUCTION_CORE_BASE_RANDOM_H_
#define IQAUCTION_CORE_BASE_RANDOM_H_

#include <cstdint>

namespace iqauction {

// The SplitMix64 generator (Steele, Lea and Flood 2014). Unlike the standard
// library's distributions, it draws the same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) { state_ = next(); }

  // Uniform on the open interval (0, 1).
  double uniform() {
    return (static_cast<double>(next() >> 12U) + 0.5) * 0x1p-52;
  }

  // Uniform on 0, ..., count - 1, to within count / 2^64.
  std::uint32_t below(std::uint32_t count) {
    const std::uint64_t bits = next();
    const std::uint64_t low = ((bits & 0xFFFFFFFFU) * count) >> 32U;
    return static_cast<std::uint32_t>(((bits >> 32U) * count + low) >> 32U);
  }

 private:
  std::uint64_t next() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }

  std::uint64_t state_;
};

}  // namespace iqauction

#endif  // IQAUCTION_CORE_BASE_RANDOM_H_
