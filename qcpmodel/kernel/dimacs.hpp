// Clauses as DIMACS text.
#pragma once

#include <charconv>
#include <string>

#include "model.hpp"

namespace qcp {

inline std::string dimacs_text(const Lists& clauses) {
  constexpr size_t widest_literal = sizeof "-2147483648";
  std::string text(clauses.items.size * widest_literal + clauses.size() * 2, ' ');
  char* end = text.data();
  for (size_t i = 0; i < clauses.size(); ++i) {
    for (int literal : clauses[i]) end = std::to_chars(end, end + widest_literal, literal).ptr + 1;
    *end++ = '0';
    *end++ = '\n';
  }
  text.resize(end - text.data());
  return text;
}

}  // namespace qcp
