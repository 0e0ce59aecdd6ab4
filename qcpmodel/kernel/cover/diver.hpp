// Random paths down an exact cover. They are those of Tree::dive, but several times quicker.
#pragma once

#include <cmath>
#include <limits>
#include <vector>

#include "cover/cover.hpp"
#include "random.hpp"

namespace qcp {

template <class Set>
class Diver {
 public:
  // It chooses only in the first lines. Pre: there is a cover, and those lines decide it.
  Diver(const Lists& lines, size_t variables, size_t holes, uint64_t seed)
      : cover_(lines, variables), holes_(holes), random_(seed) {
    cover_.load(std::vector<bool>(variables, true), root_);
    state_ = root_;
  }

  // The log of the product of its choices, if it ends in a cover.
  double dive() {
    double choices = 0;
    state_ = root_;
    for (uint32_t line = 0; find_shortest_open(state_, holes_, line);) {
      const int size = state_[line].size();
      choices += std::log(size);
      if (!cover_.place(state_, {uint32_t(state_[line].nth(random_.below(size))), line}))
        return -std::numeric_limits<double>::infinity();
    }
    return choices;
  }

  // The variables of that cover.
  std::vector<uint8_t> held() const {
    std::vector<uint8_t> flags;
    cover_.store(state_, flags);
    return flags;
  }

 private:
  Cover<Set> cover_;
  const size_t holes_;
  typename Cover<Set>::State root_, state_;
  Random random_;
};

}  // namespace qcp
