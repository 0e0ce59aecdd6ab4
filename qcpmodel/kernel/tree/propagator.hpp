// Runs all filters to their common fixpoint, the cheap ones first.
#pragma once

#include <optional>
#include <vector>

#include "stop.hpp"
#include "tree/alldifferent.hpp"
#include "tree/laws.hpp"
#include "tree/side_constraints.hpp"

namespace qcp {

// Each level includes those before it.
enum class Strength {
  forward,       // forward checking: a cell with one symbol left takes it
  lines,         // a line with one triple left takes it
  alldifferent,  // Régin's filter on rows, columns and regions
  symbol_view,   // and on the row-to-column matching of each symbol
};

template <class Set>
class Propagator {
 public:
  struct Mark {
    typename Domains<Set>::Mark domains;
    size_t side;
    typename Laws<Set>::Mark laws;
  };

  Propagator(const Model& model, Strength strength)
      : domains(model, strength > Strength::forward),
        order_(model.order),
        planes_(model.layers * order_),
        strength_(strength) {
    if (SideConstraints<Set>::needed(model)) side.emplace(model);
    if (model.joins.size()) laws.emplace(model, domains);
    if (strength >= Strength::alldifferent && !model.is_table) add_filters(model);
  }

  // The first propagation. False on a contradiction. A stop skips the filters, which only prune.
  bool start(const Stop* stop = nullptr) {
    for (size_t filter = 0; filter < filters_.size(); ++filter) schedule(filter);
    return domains.examine_all_lines() && propagate(stop);
  }

  // False on a contradiction; then only undo() may follow.
  bool propagate(const Stop* stop = nullptr) {
    if (!propagate_units()) return false;
    if (filters_.empty() || domains.open_cells().size < fewest_holes_to_filter) return true;
    schedule_changed();
    for (; next_ < queue_.size() && !(stop && stop->requested()); ++next_) {
      const int filter = queue_[next_];
      if (!filters_[filter].filter(domains)) return false;
      const bool changed = scheduled_up_to_ < domains.removed().size();
      schedule_changed();
      // Only now: the filter is idempotent, so its own removals need not wake it.
      queued_[filter] = false;
      if (changed && !propagate_units()) return false;
      schedule_changed();
    }
    clear_queue();
    return true;
  }

  Mark mark() const {
    return {domains.mark(), side ? side->mark() : 0, laws ? laws->mark() : typename Laws<Set>::Mark{}};
  }

  void undo(Mark mark) {
    domains.undo(mark.domains);
    if (side) side->undo(mark.side, mark.domains);
    if (laws) laws->undo(mark.laws, mark.domains.removed);
    scheduled_up_to_ = mark.domains.removed;
    clear_queue();
  }

  Domains<Set> domains;
  std::optional<SideConstraints<Set>> side;
  std::optional<Laws<Set>> laws;
  size_t fewest_holes_to_filter = 0;

 private:
  int row_filter(Triple t) const { return t.layer * order_ + t.row; }
  int column_filter(Triple t) const { return planes_ + t.layer * order_ + t.column; }
  int symbol_filter(Triple t) const { return 2 * planes_ + t.layer * order_ + t.symbol; }

  void add_filters(const Model& model) {
    filters_.assign(2 * planes_, AllDifferent<Set>(Values::symbols));
    for (const auto& cell : domains.open_cells()) {
      // The filter needs as many cells as symbols, which a rectangle's short lines lack.
      if (model.width == order_) filters_[row_filter(cell.place)].add_variable(cell.line, cell.place);
      if (model.height == order_) filters_[column_filter(cell.place)].add_variable(cell.line, cell.place);
    }
    if (strength_ == Strength::symbol_view) add_symbol_filters(model);
    if (model.regions.size()) region_filters_of_.resize(model.cells());
    for (size_t region = 0; region < model.regions.size(); ++region) {
      filters_.emplace_back(Values::symbols);
      for (int cell : model.regions[region]) {
        filters_.back().add_variable(cell, model.triple_at(cell, 0));
        region_filters_of_[cell].push_back(filters_.size() - 1);
      }
    }
    queued_.resize(filters_.size());
  }

  void add_symbol_filters(const Model& model) {
    filters_.resize(3 * planes_, AllDifferent<Set>(Values::columns));
    if (model.height != model.width) return;
    for (int row_start = 0; row_start < model.cells(); row_start += order_)
      for (int symbol = 0; symbol < order_; ++symbol) {
        const Triple place = model.triple_at(row_start, symbol);
        const int line = domains.row_line(place);
        if (domains.line(line).size() > 1) filters_[symbol_filter(place)].add_variable(line, place);
      }
  }

  bool propagate_units() {
    while (side ? side->propagate(domains) : domains.place_forced()) {
      if (!laws || !laws->is_behind(domains)) return !laws || laws->may_have_witnesses(domains);
      if (!laws->advance(domains)) break;
    }
    return false;
  }

  void schedule(int filter) {
    if (queued_[filter]) return;
    queued_[filter] = true;
    queue_.push_back(filter);
  }

  void schedule_changed() {
    while (scheduled_up_to_ < domains.removed().size()) {
      const Triple triple = domains.removed()[scheduled_up_to_++];
      schedule(row_filter(triple));
      schedule(column_filter(triple));
      if (strength_ == Strength::symbol_view) schedule(symbol_filter(triple));
      if (region_filters_of_.empty()) continue;
      for (int filter : region_filters_of_[domains.cell_line(triple)]) schedule(filter);
    }
  }

  void clear_queue() {
    for (; next_ < queue_.size(); ++next_) queued_[queue_[next_]] = false;
    queue_.clear();
    next_ = 0;
  }

  const int order_, planes_;
  const Strength strength_;
  std::vector<AllDifferent<Set>> filters_;
  std::vector<std::vector<int>> region_filters_of_;
  std::vector<int> queue_, queued_;
  size_t next_ = 0, scheduled_up_to_ = 0;
};

}  // namespace qcp
