// Sums on a small square, filtered on a mask of symbols for each cell.
//
// The cells of a sum fall into groups, in which no symbol repeats. What a group can come to is looked up by
// the symbols that are left in it, as a set of totals in one word. A row is a group that weighs nothing.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "bits.hpp"

namespace qcp {

using Mask = uint16_t;

class MaskSums {
 public:
  using Masks = std::array<Mask, Bits<2>::capacity>;  // by cell
  using Cells = std::vector<int>;
  using Sums = Bits<4>;
  using Totals = uint64_t;
  using Weights = std::vector<int>;  // by symbol
  using Groups = std::vector<std::pair<Cells, Weights>>;

  explicit MaskSums(int order) : order_(order), peers_(order * order), sums_of_(order * order) {}

  // Pre: no weight is negative, and the cells cannot come to more than 63.
  void add(const Groups& groups, Totals allowed) {
    all_.add(sums_.size());
    Sum sum{{}, allowed, {}, all_};
    for (const auto& [cells, weights] : groups) {
      sum.groups.push_back({cells, weights, table_of(weights)});
      for (int cell : cells) {
        sum.cells.push_back(cell);
        sums_of_[cell].add(sums_.size());
        for (int other : cells) peers_[cell].add_if(other != cell, other);
      }
    }
    parts_.resize(std::max(parts_.size(), groups.size()));
    sums_.push_back(sum);
  }

  uint64_t work() const { return work_; }
  const Cells& last_filtered() const { return sums_[last_].cells; }

  // These two are false on a contradiction.
  bool start(Masks& masks) {
    due_ = all_;
    for (int cell = 0; cell < order_ * order_; ++cell)
      if (!spread(masks, cell)) return false;
    return settle(masks);
  }

  bool decide(Masks& masks, int cell, Mask kept) {
    due_ = {};
    return narrow(masks, cell, kept) && settle(masks);
  }

 private:
  struct Group {
    Cells cells;
    Weights weights;
    const Totals* table;  // by the number of cells, and then by the symbols that they may take
  };
  struct Sum {
    std::vector<Group> groups;
    Totals allowed;
    Cells cells;
    Sums so_far;  // itself, and those before it
  };
  // The open cells of a group.
  struct Part {
    const Group* group;
    int size;
    Mask symbols, repeated;
    Totals totals, before;  // its own, and those of the parts before it
  };

  static bool has_several(Mask mask) { return mask & (mask - 1); }

  const Totals* table_of(const Weights& weights) {
    std::vector<Totals>& table = tables_[weights];
    const int sets = 1 << order_;
    if (!table.empty()) return table.data();
    table.assign(sets, 1);
    table.resize((order_ + 1) * sets);
    for (int at = sets; at < int(table.size()); ++at)
      if (const int set = at % sets) {
        const int rest = at - (set & -set);
        table[at] = table[rest] | table[rest - sets] << weights[std::countr_zero(unsigned(set))];
      }
    return table.data();
  }

  // In rounds, so that the blame for failures is spread fairly.
  bool settle(Masks& masks) {
    for (Sums later = due_; !due_.empty(); later = due_ - sums_[last_].so_far) {
      due_.remove(last_ = later.empty() ? due_.first() : later.first());
      if (!filter(masks, sums_[last_])) return false;
    }
    return true;
  }

  bool narrow(Masks& masks, int cell, Mask kept) {
    if (!(masks[cell] & ~kept)) return true;
    due_ = due_ | sums_of_[cell];
    masks[cell] &= kept;
    return spread(masks, cell);
  }

  bool spread(Masks& masks, int cell) {
    return has_several(masks[cell]) || (masks[cell] && clear(masks, peers_[cell], masks[cell]));
  }

  bool clear(Masks& masks, Bits<2> cells, Mask symbol) {
    while (!cells.empty())
      if (const int cell = cells.pop(); masks[cell] & symbol && !narrow(masks, cell, ~symbol)) return false;
    return true;
  }

  bool filter(Masks& masks, const Sum& sum) {
    work_ += 16 + 3 * sum.cells.size();
    Totals wanted = sum.allowed, before = 1;
    int count = 0;
    for (const Group& group : sum.groups) {
      unsigned fixed = 0, symbols = 0, repeated = 0;
      for (int cell : group.cells) {
        const unsigned choices = masks[cell] * has_several(masks[cell]);
        fixed |= masks[cell] ^ choices;
        repeated |= symbols & choices;
        symbols |= choices;
      }
      const int filled = std::popcount(fixed), size = group.cells.size() - filled;
      wanted >>= std::countr_zero(group.table[filled << order_ | fixed]);
      if (!size) continue;
      if (count) before = added(before, parts_[count - 1].totals);
      parts_[count++] = {&group, size, Mask(symbols), Mask(repeated), group.table[size << order_ | symbols],
                         before};
    }
    if (!count) return wanted & 1;
    while (count--) {
      const Part& part = parts_[count];
      const Totals own = subtracted(wanted, part.before) & part.totals;
      if (!own || !filter_part(masks, part, own)) return false;
      if (count) wanted = subtracted(wanted, own);
    }
    return true;
  }

  static Totals added(Totals totals, Totals amounts) {
    Totals result = 0;
    for (; amounts; amounts &= amounts - 1) result |= totals << std::countr_zero(amounts);
    return result;
  }

  static Totals subtracted(Totals totals, Totals amounts) {
    Totals result = 0;
    for (; amounts; amounts &= amounts - 1) result |= totals >> std::countr_zero(amounts);
    return result;
  }

  bool filter_part(Masks& masks, const Part& part, Totals wanted) {
    const Group& group = *part.group;
    Mask possible = part.symbols, needed = part.symbols;
    if (std::popcount(part.symbols) > part.size) {
      if (wanted == part.totals) return true;
      const Totals *all = group.table + (part.size << order_), *others = all - (1 << order_);
      for (Mask rest = part.symbols; rest; rest &= rest - 1) {
        const int symbol = std::countr_zero(rest), without = part.symbols ^ 1 << symbol;
        possible ^= !(others[without] << group.weights[symbol] & wanted) << symbol;
        needed ^= bool(all[without] & wanted) << symbol;
      }
    }
    const Mask lone = needed & ~part.repeated;
    if (!lone && possible == part.symbols)
      return int(group.cells.size()) == order_ || point(masks, group, needed);
    for (int cell : group.cells) {
      const Mask own = masks[cell] & lone;
      if (has_several(own)) return false;
      if (has_several(masks[cell]) && !narrow(masks, cell, own ? own : possible)) return false;
    }
    return true;
  }

  // A symbol that a group needs cannot stand where it sees all its places. For whole lines that does not pay.
  bool point(Masks& masks, const Group& group, Mask needed) {
    for (; needed; needed &= needed - 1) {
      const Mask symbol = needed & -needed;
      Bits<2> seeing = Bits<2>::all();
      for (int cell : group.cells)
        if (masks[cell] & symbol) seeing = seeing & peers_[cell];
      const bool has_no_place = seeing.size() == Bits<2>::capacity;
      if (has_no_place || !clear(masks, seeing, symbol)) return false;
    }
    return true;
  }

  const int order_;
  std::vector<Bits<2>> peers_;  // by cell
  std::vector<Sums> sums_of_;
  std::vector<Sum> sums_;
  std::map<Weights, std::vector<Totals>> tables_;
  std::vector<Part> parts_;
  Sums all_, due_;
  int last_ = 0;
  uint64_t work_ = 0;
};

}  // namespace qcp
