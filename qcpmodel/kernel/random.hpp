// Random numbers that are the same on every platform, which <random>'s distributions are not.
#pragma once

#include <cstdint>

#ifndef __SIZEOF_INT128__
#include <intrin.h>
#endif

namespace qcp {

// Wang Yi's wyrand: a counter, mixed by one wide multiplication.
class Random {
 public:
  // Seeds are mixed first, so that neighbouring seeds start far apart on the cycle.
  explicit Random(uint64_t seed) : counter_(seed) { counter_ = next(); }

  uint64_t next() {
    counter_ += 0xa0761d6478bd642f;
    const uint64_t factor = counter_ ^ 0xe7037ed1a0b428db;
#ifdef __SIZEOF_INT128__
    const __uint128_t product = __uint128_t{counter_} * factor;
    return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
#else  // MSVC
    return __umulh(counter_, factor) ^ (counter_ * factor);
#endif
  }

  double fraction() { return (next() >> 11) * 0x1p-53; }
  uint32_t below(uint32_t bound) { return (next() >> 32) * bound >> 32; }

 private:
  uint64_t counter_;
};

}  // namespace qcp
