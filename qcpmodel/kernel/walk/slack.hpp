// Log weights as small integers, and the random slack that lets a move lose some.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "random.hpp"

namespace qcp {

constexpr int steps_per_nat = 12, largest_slack = 63;

// A move that loses weight w passes if an exponential slack exceeds w. Walks read this table from
// random offsets, which is cheaper than a random number for each move.
inline std::vector<uint8_t> draw_slack(size_t size, Random& random) {
  std::array<uint8_t, 256> quantiles;
  for (size_t i = 0; i < quantiles.size(); ++i)
    quantiles[i] = std::min<double>(-steps_per_nat * std::log((i + 0.5) / 256), largest_slack);
  std::vector<uint8_t> table(size);
  for (uint8_t& slack : table) slack = quantiles[random.below(quantiles.size())];
  return table;
}

// The same in nats, as quantiles to pick from by 12 random bits.
using FineSlack = std::array<float, 1 << 12>;
inline FineSlack fine_slack() {
  FineSlack quantiles;
  for (size_t at = 0; at < quantiles.size(); ++at) quantiles[at] = -std::log((at + 0.5) / quantiles.size());
  return quantiles;
}

}  // namespace qcp
