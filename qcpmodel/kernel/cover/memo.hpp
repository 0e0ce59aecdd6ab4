// The counts of subproblems that have been seen. Threads share it without a lock.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>

#include "stop.hpp"

namespace qcp {

// In place of a count that takes too long, or more than 64 bits.
constexpr uint64_t unknown = UINT64_MAX;

inline uint64_t sum_of(uint64_t one, uint64_t other) { return one > unknown - other ? unknown : one + other; }

inline uint64_t product_of(uint64_t one, uint64_t other) {
  const bool is_small = (one | other) >> 32 == 0;  // which spares a division
  return is_small || !other || one <= unknown / other ? one * other : unknown;
}

// A hash of 128 bits stands for a subproblem.
struct Key {
  uint64_t low = 0, high = 0;

  void operator-=(Key other) {
    low -= other.low;
    high -= other.high;
  }
  void operator+=(Key other) {
    low += other.low;
    high += other.high;
  }
};

class Memo {
 public:
  // Clearing a large one takes a while. After a stop it makes do with the buckets that are clear.
  Memo(int bits, const Stop& stop) : size_(size_t{1} << bits), buckets_(Allocator().allocate(size_)) {
    const size_t chunk = std::min<size_t>(size_, 4096);
    size_t cleared = 0;
    for (; !cleared || (cleared < size_ && !stop.requested()); cleared += chunk)
      std::uninitialized_value_construct_n(buckets_ + cleared, chunk);
    shift_ = 1 + std::countl_zero(uint64_t{cleared});
  }
  Memo(const Memo&) = delete;
  ~Memo() { Allocator().deallocate(buckets_, size_); }

  bool find(Key key, uint64_t& count) const {
    for (const Entry& entry : buckets_[key.high >> shift_].entries) {
      count = entry.count.load(relaxed);
      if ((entry.low.load(relaxed) ^ count) == key.low && (entry.high.load(relaxed) ^ count) == key.high)
        return true;
    }
    return false;
  }

  // Of the two entries in a bucket, the one that took less work gives way.
  void keep(Key key, uint64_t count, uint64_t work) {
    auto& [first, second] = buckets_[key.high >> shift_].entries;
    Entry& entry = first.work.load(relaxed) < second.work.load(relaxed) ? first : second;
    entry.low.store(key.low ^ count, relaxed);
    entry.high.store(key.high ^ count, relaxed);
    entry.count.store(count, relaxed);
    entry.work.store(work, relaxed);
  }

 private:
  static constexpr auto relaxed = std::memory_order_relaxed;

  // The count is mixed into the key, so an entry that two threads wrote at once matches none (Hyatt and
  // Mann).
  struct Entry {
    std::atomic<uint64_t> low{0}, high{0}, count{0}, work{0};
  };
  struct alignas(64) Bucket {
    Entry entries[2];
  };

  using Allocator = std::allocator<Bucket>;

  const size_t size_;
  Bucket* const buckets_;
  int shift_;
};

}  // namespace qcp
