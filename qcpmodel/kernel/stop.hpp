// The flag that ends a kernel loop from another thread.
#pragma once

#include <atomic>

namespace qcp {

class Stop {
 public:
  void request() { requested_.store(true, std::memory_order_relaxed); }
  bool requested() const { return requested_.load(std::memory_order_relaxed); }

 private:
  std::atomic<bool> requested_{false};
};

}  // namespace qcp
