// What Python sees of clause learning; _native.pyi documents it.
#include <nanobind/stl/pair.h>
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

// `add` is the formula's method for the literals of one list.
template <auto add>
void add_each(Learner& learner, nb::handle object) {
  const Lists lists = borrow_lists(object);
  nb::gil_scoped_release release;
  for (size_t at = 0; at < lists.size(); ++at) {
    Literals literals = literals_of(learner, lists[at]);
    learner.refute_unless((learner.at_root().*add)(literals));
  }
}

void add_some_knapsacks(Learner& learner, nb::handle knapsack_object, nb::handle triple_array, size_t place) {
  const Knapsacks knapsacks = borrow_knapsacks(knapsack_object);
  const Span<Triple> triples = borrow_triples(triple_array);
  nb::gil_scoped_release release;
  for (int32_t variable : knapsacks.members.items) checked(learner, variable);
  add_knapsacks(learner.at_root(), knapsacks, triples, place);
}

void add_some_cardinalities(Learner& learner, nb::handle object) {
  const Knapsacks cardinalities = borrow_knapsacks(object);
  nb::gil_scoped_release release;
  for (int32_t number : cardinalities.members.items) checked(learner, number);
  learner.refute_unless(add_cardinalities(learner.at_root(), cardinalities));
}

using Listed = std::vector<std::pair<std::vector<int32_t>, std::vector<int64_t>>>;

// Without the options that are never true, unless that is all.
std::vector<Addend> addends_of(const Learner& learner, const Listed& listed) {
  std::vector<Addend> addends;
  for (const auto& [numbers, weights] : listed) {
    require(weights.size() == numbers.size(), "one weight an option");
    Addend& addend = addends.emplace_back();
    for (size_t at = 0; at < numbers.size(); ++at)
      if (const Literal literal = checked(learner, numbers[at]); literal != never)
        addend.push_back({literal, weights[at]});
    if (addend.empty()) addend.push_back({never, 0});
  }
  require(!addends.empty(), "a sum has an addend");
  return addends;
}

bool add_diagram(Learner& learner, const Listed& listed, int64_t low, int64_t high, size_t most_edges) {
  std::unique_ptr<Diagram> diagram = Diagram::of(addends_of(learner, listed), low, high, most_edges);
  if (!diagram) return false;
  learner.at_root().add_propagator(std::move(diagram), learner.propagators());
  return true;
}

// As a knapsack for each bound that can be broken.
void add_bounds(Learner& learner, const Listed& listed, int64_t low, int64_t high) {
  std::vector<Addend> addends = addends_of(learner, listed);
  for (const int64_t capacity : {high, -low}) {
    auto knapsack = std::make_unique<Knapsack>(addends, capacity);
    if (knapsack->can_overflow())
      learner.at_root().add_propagator(std::move(knapsack), learner.propagators());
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

auto core_of(const Learner& learner) {
  std::vector<int32_t> variables(learner.core().size());
  std::transform(learner.core().begin(), learner.core().end(), variables.begin(), variable_of);
  return to_numpy(std::move(variables));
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
      .def("add_clauses", &add_each<&Formula::add_clause>)
      .def("add_at_most_one", &add_each<&Formula::add_group>)
      .def("add_knapsacks", &add_some_knapsacks)
      .def("add_cardinalities", &add_some_cardinalities)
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
      .def("values", &values_of)
      .def("core", &core_of);
}

}  // namespace qcp
