// What to try next: first-fail, ties by reverse Brelaz, then at random.
#pragma once

#include <algorithm>
#include <climits>

#include "random.hpp"
#include "tree/domains.hpp"

namespace qcp {

template <class Set>
Triple with_random_symbol(const Domains<Set>& domains, Triple place, Random& random) {
  const Set& symbols = domains.line(domains.cell_line(place));
  return place.with_symbol(symbols.nth(random.below(symbols.size())));
}

// Pre: some cell is open.
template <class Set>
Triple choose_triple(const Domains<Set>& domains, bool by_neighbours, Random& random) {
  const auto cells = domains.open_cells();
  const auto* chosen = cells.begin();
  int best = INT_MAX;
  uint32_t ties = 0;
  for (const auto& cell : cells) {
    const int score = domains.line(cell.line).size() * 2 * Set::capacity +
                      by_neighbours * domains.open_neighbours(cell.place);
    if (score > best) continue;
    ties = score < best ? 1 : ties + 1;
    best = score;
    if (ties == 1 || random.below(ties) == 0) chosen = &cell;
  }
  return with_random_symbol(domains, chosen->place, random);
}

// For listing every completion, where no choice is luckier than another. Pre: some cell is open.
template <class Set>
Triple first_of_smallest_cell(const Domains<Set>& domains) {
  const auto cells = domains.open_cells();
  const auto* chosen = cells.begin();
  int best = INT_MAX;
  for (const auto& cell : cells) {
    const int score = domains.line(cell.line).size() << 22 | cell.line;
    chosen = score < best ? &cell : chosen;
    best = std::min(score, best);
  }
  return chosen->place.with_symbol(domains.line(chosen->line).first());
}

}  // namespace qcp
