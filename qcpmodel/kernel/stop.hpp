// The flag that ends a kernel loop from another thread.
#pragma once

#include <atomic>

namespace qcp {

class Stop {
 public:
  // A stop that has a parent also counts as requested when the parent is.
  explicit Stop(const Stop* parent = nullptr) : parent_(parent) {}

  void request() { requested_.store(true, std::memory_order_relaxed); }
  bool requested() const {
    return requested_.load(std::memory_order_relaxed) || (parent_ && parent_->requested());
  }

 private:
  const Stop* const parent_;
  std::atomic<bool> requested_{false};
};

}  // namespace qcp
