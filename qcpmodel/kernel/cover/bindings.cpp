// What Python sees of the searches on exact covers; _native.pyi documents it.
#include "arrays.hpp"
#include "bits.hpp"
#include "cover/backtracker.hpp"
#include "cover/counter.hpp"
#include "cover/lookahead.hpp"
#include "cover/population.hpp"

namespace qcp {
namespace {

using Short = Bits<1, uint16_t>;
using Long = Bits<4>;

size_t longest(const Lists& lines) {
  size_t most = 0;
  for (size_t line = 0; line < lines.size(); ++line) most = std::max(most, lines[line].size);
  return most;
}

template <template <class> class Search>
nb::object new_search(nb::handle lists, size_t variables) {
  const Lists lines = borrow_lists(lists);
  require(longest(lines) <= Long::capacity, "a line is too long");
  return longest(lines) <= Short::capacity ? make<Search<Short>>(lines, variables)
                                           : make<Search<Long>>(lines, variables);
}

Span<bool> borrow_flags(nb::handle array, size_t variables) {
  const Span<bool> alive = borrow_array<bool>(array);
  require(alive.size == variables, "one flag a variable");
  return alive;
}

template <class Set>
nb::tuple explore(Lookahead<Set>& search, nb::handle array, uint64_t work, const Stop& stop, ProofLog* log) {
  const Span<bool> alive = borrow_flags(array, search.triples());
  const Outcome outcome = without_gil([&] { return search.explore(alive, work, stop, log); });
  std::vector<uint8_t> rest;
  std::vector<int32_t> depths;
  search.store_rest(rest, depths);
  const size_t count = depths.size();
  return nb::make_tuple(outcome, to_numpy<bool>(std::move(rest), {count, alive.size}),
                        to_numpy(std::move(depths)));
}

template <class Set>
void bind_lookahead(nb::module_& module, const char* name) {
  using Self = Lookahead<Set>;
  nb::class_<Self>(module, name)
      .def_prop_ro("nodes", &Self::nodes)
      .def_prop_ro("work", &Self::work)
      .def("explore", &explore<Set>, nb::arg(), nb::arg(), nb::arg(), nb::arg().none() = nullptr);
}

template <class Set>
nb::tuple count_or_split(Counter<Set>& counter, nb::handle array, Memo& memo, uint64_t family,
                         uint64_t work) {
  Cover<Set>& cover = counter.cover();
  const Span<bool> alive = borrow_flags(array, cover.variables());
  std::vector<uint64_t> factors{0};
  std::vector<uint8_t> rest;
  size_t children = 0;
  without_gil([&] {
    typename Cover<Set>::State state, child;
    if (!cover.load(alive, state)) return;
    const auto counted = counter.count(state, memo, family, work);
    if (counted.is_whole) {
      factors = counted.factors;
      return;
    }
    for (Set members = state[counted.line]; !members.empty();)
      if (cover.place(child = state, {uint32_t(members.pop()), counted.line})) {
        cover.store(child, rest);
        ++children;
      }
  });
  return nb::make_tuple(to_numpy(std::move(factors)),
                        to_numpy<bool>(std::move(rest), {children, alive.size}));
}

template <class Set>
nb::object narrowed(Counter<Set>& counter, nb::handle array) {
  typename Cover<Set>::State state;
  if (!counter.cover().load(borrow_flags(array, counter.cover().variables()), state)) return nb::none();
  std::vector<uint8_t> alive;
  counter.cover().store(state, alive);
  return nb::cast(to_numpy<bool>(std::move(alive), {counter.cover().variables()}));
}

template <class Set>
auto draw(Counter<Set>& counter, nb::handle array, Memo& memo, uint64_t family, uint64_t seed) {
  const Span<bool> alive = borrow_flags(array, counter.cover().variables());
  std::vector<uint8_t> held;
  without_gil([&] {
    typename Cover<Set>::State state;
    Random random(seed);
    require(counter.cover().load(alive, state), "there is no cover");
    counter.draw(state, memo, family, random);
    counter.cover().store(state, held);
  });
  return to_numpy<bool>(std::move(held), {alive.size});
}

template <class Set>
void bind_counting(nb::module_& module, const char* counter, const char* population) {
  nb::class_<Counter<Set>>(module, counter)
      .def_prop_ro("work", &Counter<Set>::work)
      .def("narrowed", &narrowed<Set>)
      .def("draw", &draw<Set>)
      .def("count", &count_or_split<Set>);
  nb::class_<Population<Set>>(module, population).def("estimate", &Population<Set>::estimate, WithoutGil());
}

nb::tuple search(Backtracker& self, nb::handle array, int most, int backtracks, uint64_t seed) {
  const Span<int16_t> givens = borrow_array<int16_t>(array);
  require(givens.size == self.cells(), "a square of its order");
  std::vector<int16_t> square(givens.begin(), givens.end());
  const auto report = without_gil([&] { return self.search(square.data(), most, backtracks, seed); });
  return nb::make_tuple(to_numpy(std::move(square)), report.found, report.backtracks, report.is_exhausted);
}

}  // namespace

void bind_covers(nb::module_& module) {
  nb::class_<ProofLog>(module, "ProofLog")
      .def(
          "__init__",
          [](ProofLog* self, nb::handle numbers, nb::handle path) {
            new (self) ProofLog(borrow_array<int32_t>(numbers), borrow_array<int32_t>(path));
          },
          nb::keep_alive<1, 2>())
      .def("path", [](const ProofLog& log) { return to_numpy(log.path()); })
      .def("backtrack", &ProofLog::backtrack)
      .def("take_steps", [](ProofLog& log) { return to_bytes(log.take_steps()); });
  bind_lookahead<Short>(module, "Lookahead");
  bind_lookahead<Long>(module, "Lookahead256");
  module.def("new_lookahead", &new_search<Lookahead>);

  nb::class_<Memo>(module, "Memo").def(nb::init<int, const Stop&>(), WithoutGil());
  bind_counting<Short>(module, "Counter", "Population");
  bind_counting<Long>(module, "Counter256", "Population256");
  module.def("new_counter", &new_search<Counter>);
  module.def("new_population", &new_search<Population>);

  nb::class_<Backtracker>(module, "Backtracker")
      .def("__init__",
           [](Backtracker* self, nb::handle lists, size_t variables, nb::handle model) {
             const Lists lines = borrow_lists(lists);
             require(longest(lines) <= Backtracker::Set::capacity, "a line is too long");
             new (self) Backtracker(lines, variables, borrow_model(model));
           })
      .def("search", &search);
}

}  // namespace qcp
