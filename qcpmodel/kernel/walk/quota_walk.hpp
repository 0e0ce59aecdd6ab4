// The walk on lines with any quotas. No line ever holds too many triples, and it ends once none is short.
//
// A move gives a short line one of its triples, and evicts a random member of each line that is then too
// full. What is short costs its line's weight, and a line that stays short gains weight.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "model.hpp"
#include "random.hpp"
#include "walk/slack.hpp"

namespace qcp {

class QuotaWalk {
 public:
  // It takes the triples of `start` that fit.
  QuotaWalk(const Model& model, Quotas quotas, uint64_t seed, Span<int16_t> start)
      : order_(model.order),
        fixed_(model.fixed.begin(), model.fixed.end()),
        lines_(fixed_.size() + quotas.low.size),
        members_(3 * model.triples.size),
        random_(seed) {
    const uint32_t cells = fixed_.size();
    for (uint32_t at = 0; at < lines_.size(); ++at) {
      lines_[at].low = at < cells ? fixed_[at] == hole : quotas.low[at - cells];
      lines_[at].high = at < cells ? 1 : quotas.high[at - cells];
    }
    triples_.reserve(model.triples.size);
    for (Triple t : model.triples) {
      const uint32_t in_row = cells + t.row * order_ + t.symbol;
      const uint32_t in_column = cells + (model.height + t.column) * order_ + t.symbol;
      triples_.push_back({{uint32_t(model.cell_of(t)), in_row, in_column}, {}});
      for (uint32_t line : triples_.back().lines) ++lines_[line].size;
    }
    for (uint32_t at = 0, end = 0; at < lines_.size(); ++at) {
      lines_[at].first = end += lines_[at].size;
      if (lines_[at].low > 0) note_short(at);
    }
    for (uint32_t at = 0; at < triples_.size(); ++at)
      for (int axis = 0; axis < 3; ++axis)
        members_[triples_[at].places[axis] = --lines_[triples_[at].lines[axis]].first] = at;
    const auto has_room = [&](uint32_t line) { return lines_[line].held < lines_[line].high; };
    for (uint32_t at = 0; at < triples_.size(); ++at) {
      const auto& lines = triples_[at].lines;
      if (start[lines[0]] == model.triples[at].symbol && std::all_of(lines.begin(), lines.end(), has_room))
        add(at);
    }
  }

  std::vector<int16_t> symbols() const {
    std::vector<int16_t> symbols = fixed_;
    for (size_t cell = 0; cell < symbols.size(); ++cell)
      if (lines_[cell].held)
        symbols[cell] = (triples_[members_[lines_[cell].first]].lines[1] - symbols.size()) % order_;
    return symbols;
  }

  size_t lines() const { return lines_.size(); }

  // For each line, its triples over the number that it needs.
  std::vector<float> choices() const {
    std::vector<float> ratios;
    for (const Line& line : lines_) ratios.push_back(float(line.size) / std::max<int>(1, line.low));
    return ratios;
  }

  // A shortage costs its line's `nats`, and what that has learnt: `step` for trying all its triples once.
  // The share `kept` of it stays from the last run. Returns whether it is at a completion.
  bool run(uint64_t moves, Span<float> nats, float step, float kept) {
    for (size_t at = 0; at < lines(); ++at)
      lines_[at].weight = nats[at] + kept * std::max(0.0f, lines_[at].weight - nats[at]);
    for (; moves && !short_.empty(); --moves) try_move(lines_[short_[random_.below(short_.size())]], step);
    return short_.empty();
  }

 private:
  static constexpr uint32_t none = -1;

  struct Line {
    uint32_t first = 0;  // of its members, among which those that are held come first
    uint32_t place = 0;  // among the short lines
    int16_t size = 0, held = 0, low, high;
    float weight = 0;
  };
  struct Member {
    std::array<uint32_t, 3> lines, places;
  };

  void try_move(Line& chosen, float step) {
    const uint64_t bits = random_.next();
    const auto pick = [bits](int shift, uint32_t count) { return (bits >> shift & 0xfff) * count >> 12; };
    if (chosen.held == chosen.size) return;
    chosen.weight += step / (chosen.size - chosen.held);
    const uint32_t fresh = members_[chosen.first + chosen.held + pick(0, chosen.size - chosen.held)];
    std::array<uint32_t, 3> evicted{none, none, none};
    float gain = slack_[bits >> 52];
    for (int axis = 0; axis < 3; ++axis) {
      const Line& line = lines_[triples_[fresh].lines[axis]];
      if (line.held < line.high) {
        gain += (line.held < line.low) * line.weight;
        continue;
      }
      if (!line.held) return;
      evicted[axis] = members_[line.first + pick(12 * (1 + axis), line.held)];
      for (int other = 0; other < 3; ++other)
        if (const Line& left = lines_[triples_[evicted[axis]].lines[other]]; other != axis)
          gain -= (left.held <= left.low) * left.weight;
    }
    if (gain < 0) return;
    for (uint32_t old : evicted)
      if (old != none) remove(old);
    add(fresh);
  }

  void add(uint32_t triple) {
    for (int axis = 0; axis < 3; ++axis) {
      Line& line = lines_[triples_[triple].lines[axis]];
      move_to(triple, axis, line.first + line.held++);
      if (line.held != line.low) continue;
      lines_[short_[line.place] = short_.back()].place = line.place;
      short_.pop_back();
    }
  }

  void remove(uint32_t triple) {
    for (int axis = 0; axis < 3; ++axis) {
      Line& line = lines_[triples_[triple].lines[axis]];
      if (line.held == line.low) note_short(triples_[triple].lines[axis]);
      move_to(triple, axis, line.first + --line.held);
    }
  }

  void note_short(uint32_t line) {
    lines_[line].place = short_.size();
    short_.push_back(line);
  }

  void move_to(uint32_t triple, int axis, uint32_t place) {
    uint32_t &own = triples_[triple].places[axis], &other = triples_[members_[place]].places[axis];
    std::swap(members_[own], members_[other]);
    std::swap(own, other);
  }

  const int order_;
  const std::vector<int16_t> fixed_;
  std::vector<Line> lines_;  // the cells, and then those of the quotas
  std::vector<Member> triples_;
  std::vector<uint32_t> members_, short_;
  const FineSlack slack_ = fine_slack();
  Random random_;
};

}  // namespace qcp
