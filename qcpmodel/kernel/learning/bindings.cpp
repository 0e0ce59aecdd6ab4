// What Python sees of clause learning; _native.pyi documents it.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "learning/diagram.hpp"
#include "learning/knapsack.hpp"
#include "learning/learner.hpp"

namespace qcp {
namespace {

Literal checked(const Learner& learner, int32_t number) {
  require(number && variable_of(literal_of(number)) <= learner.variables(), "no such variable");
  return literal_of(number);
}

Literals literals_of(const Learner& learner, Span<int32_t> numbers) {
  Literals literals;
  literals.reserve(numbers.size);
  for (int32_t number : numbers) literals.push_back(checked(learner, number));
  return literals;
}

// `add` takes the literals of one list.
template <class Add>
auto for_each_list(Add add) {
  return [add](Learner& learner, nb::handle object) {
    const Lists lists = borrow_lists(object);
    nb::gil_scoped_release release;
    for (size_t at = 0; at < lists.size(); ++at) add(learner, literals_of(learner, lists[at]));
  };
}

void add_clause(Learner& learner, Literals literals) {
  learner.extend([&](Formula& formula) { return formula.add_clause(literals); });
}

void add_at_most_one(Learner& learner, const Literals& members) {
  learner.extend([&](Formula& formula) { return formula.add_group(members); });
}

void add_propagator(Learner& learner, std::unique_ptr<LazyPropagator> own, const std::vector<Addend>& addends,
                    size_t place) {
  learner.extend(
      [&](Formula& formula) { return formula.add_propagator(std::move(own), addends, place), true; });
}

// Each cell's triples are one addend, and so are an auxiliary variable and its negation.
void add_knapsacks(Learner& learner, nb::handle knapsack_object, nb::handle cell_object, size_t place) {
  const Knapsacks knapsacks = borrow_knapsacks(knapsack_object);
  const Lists cells = borrow_lists(cell_object);
  nb::gil_scoped_release release;
  std::vector<int> cell_of(learner.variables() + 1, -1);
  for (size_t cell = 0; cell < cells.size(); ++cell)
    for (int32_t variable : cells[cell]) cell_of.at(variable) = cell;
  const int64_t* weight = knapsacks.weights.items;
  for (size_t at = 0; at < knapsacks.size(); ++at) {
    std::vector<Addend> addends;
    int last_cell = -1;
    for (int32_t variable : knapsacks.members[at]) {
      const Literal literal = checked(learner, variable);
      if (const int cell = cell_of[variable]; cell < 0) {
        addends.push_back({Option{negation(literal), 0, 0}, Option{literal, 0, 0}});
      } else if (cell != std::exchange(last_cell, cell)) {
        Addend& addend = addends.emplace_back();
        for (int32_t triple : cells[cell]) addend.push_back({literal_of(triple), 0, 0});
      }
      for (Option& option : addends.back())
        if (option.literal == literal) option.weight = *weight;
      ++weight;
    }
    add_propagator(learner, std::make_unique<Knapsack>(addends, knapsacks.capacities[at]), addends,
                   place + at);
  }
}

using Listed = std::vector<std::tuple<std::vector<int32_t>, std::vector<int64_t>, std::vector<uint64_t>>>;

// Without the options that are never true, unless that is all.
std::vector<Addend> addends_of(const Learner& learner, const Listed& listed) {
  std::vector<Addend> addends;
  for (const auto& [numbers, weights, marks] : listed) {
    require(weights.size() == numbers.size() && marks.size() <= numbers.size(), "one weight an option");
    Addend& addend = addends.emplace_back();
    for (size_t at = 0; at < numbers.size(); ++at)
      if (const Literal literal = checked(learner, numbers[at]); literal != never)
        addend.push_back({literal, weights[at], at < marks.size() ? marks[at] : 0});
    if (addend.empty()) addend.push_back({never, 0, 0});
  }
  require(!addends.empty(), "a sum has an addend");
  return addends;
}

bool add_diagram(Learner& learner, const Listed& listed, int64_t low, int64_t high, size_t most_edges) {
  const std::vector<Addend> addends = addends_of(learner, listed);
  std::unique_ptr<Diagram> diagram = Diagram::of(addends, low, high, most_edges);
  return diagram && (add_propagator(learner, std::move(diagram), addends, learner.propagators()), true);
}

// As a knapsack for each bound that can be broken.
void add_bounds(Learner& learner, const Listed& listed, int64_t low, int64_t high) {
  std::vector<Addend> addends = addends_of(learner, listed);
  for (const int64_t capacity : {high, -low}) {
    auto knapsack = std::make_unique<Knapsack>(addends, capacity);
    if (knapsack->can_overflow())
      add_propagator(learner, std::move(knapsack), addends, learner.propagators());
    for (Addend& addend : addends)
      for (Option& option : addend) option.weight = -option.weight;
  }
}

auto values_of(const Learner& learner) {
  std::vector<int8_t> values(learner.variables());
  for (uint32_t variable = 1; variable <= values.size(); ++variable)
    values[variable - 1] = learner.trail().is_true(2 * variable) - learner.trail().is_false(2 * variable);
  return to_numpy(std::move(values));
}

}  // namespace

void bind_learner(nb::module_& module) {
  const auto array = [](const Learner& self, nb::handle numbers) {
    return literals_of(self, borrow_array<int32_t>(numbers));
  };
  nb::class_<Learner>(module, "Learner")
      .def(nb::init<size_t, uint64_t>(), WithoutGil())
      .def_prop_ro("conflicts", &Learner::conflicts)
      .def_prop_ro("work", &Learner::work)
      .def_prop_ro("propagators", &Learner::propagators)
      .def("add_clauses", for_each_list(add_clause))
      .def("add_at_most_one", for_each_list(add_at_most_one))
      .def("add_knapsacks", &add_knapsacks)
      .def("add_diagram", &add_diagram)
      .def("add_bounds", &add_bounds)
      .def("assume", [=](Learner& self, nb::handle numbers) { self.assume(array(self, numbers)); })
      .def("prefer",
           [=](Learner& self, nb::handle numbers) {
             for (Literal literal : array(self, numbers)) self.prefer(literal);
           })
      .def("leave_open",
           [=](Learner& self, nb::handle numbers) {
             for (Literal literal : array(self, numbers)) self.leave_open(variable_of(literal));
           })
      .def("search", &Learner::search, WithoutGil())
      .def("values", &values_of);
}

}  // namespace qcp
