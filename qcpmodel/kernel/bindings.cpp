// What Python sees of the kernel; _native.pyi documents it.
#include <stdexcept>

#include "arrays.hpp"
#include "bits.hpp"
#include "dimacs.hpp"
#include "jacobson_matthews.hpp"
#include "tree.hpp"

namespace qcp {
namespace {

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

void require(bool condition, const char* complaint) {
  if (!condition) throw std::logic_error(complaint);
}

template <class Set>
auto open_triples(const Tree<Set>& tree) {
  std::vector<Triple> triples;
  for (const auto& cell : tree.domains().open_cells())
    for (Set rest = tree.domains().line(cell.line); !rest.empty();)
      triples.push_back(cell.place.with_symbol(rest.pop()));
  const size_t count = triples.size();
  return to_numpy<uint8_t>(std::move(triples), {count, 4});
}

template <class Set>
bool is_open(const Tree<Set>& tree, uint8_t layer, uint8_t row, uint8_t column, uint8_t symbol) {
  const Triple triple{layer, row, column, symbol};
  const Domains<Set>& domains = tree.domains();
  return domains.symbols().at(domains.cell_line(triple)) == hole && domains.alive(triple);
}

template <class Set>
void bind_tree(nb::module_& module, const char* name) {
  using Self = Tree<Set>;
  nb::class_<Self>(module, name)
      .def_prop_ro("depth", &Self::depth)
      .def_prop_ro("backtracks", &Self::backtracks)
      .def_prop_ro("failed", &Self::failed)
      .def_prop_ro("holes", [](const Self& tree) { return tree.domains().open_cells().size; })
      .def("symbols", [](const Self& tree) { return to_numpy(tree.domains().symbols()); })
      .def("open_triples", &open_triples<Set>)
      .def("is_open", &is_open<Set>)
      .def("decide",
           [](Self& tree, uint8_t layer, uint8_t row, uint8_t column, uint8_t symbol) {
             require(!tree.failed() && is_open(tree, layer, row, column, symbol), "the triple is not open");
             tree.decide({layer, row, column, symbol});
           })
      .def("fail", &Self::fail)
      .def("backtrack",
           [](Self& tree) {
             require(tree.failed() && tree.depth(), "there is no failed decision");
             tree.backtrack();
           })
      .def("restart", &Self::restart)
      .def("search", &Self::search, WithoutGil());
}

template <class Set>
nb::object make_tree(const Model& model, Strength strength, uint64_t seed) {
  Tree<Set>* tree;
  {
    nb::gil_scoped_release release;
    tree = new Tree<Set>(model, strength, seed);
  }
  return nb::cast(tree, nb::rv_policy::take_ownership);
}

nb::object new_tree(nb::handle boolean_model, Strength strength, uint64_t seed) {
  const Model model = borrow_model(boolean_model);
  if (model.order <= 64) return make_tree<Bits<1>>(model, strength, seed);
  if (model.order <= 128) return make_tree<Bits<2>>(model, strength, seed);
  return make_tree<Bits<4>>(model, strength, seed);
}

}  // namespace
}  // namespace qcp

NB_MODULE(_native, module) {
  using namespace qcp;

  nb::class_<Stop>(module, "Stop")
      .def(nb::init<>())
      .def("request", &Stop::request)
      .def_prop_ro("requested", &Stop::requested);

  nb::enum_<Strength>(module, "Strength")
      .value("LINES", Strength::lines)
      .value("ALLDIFFERENT", Strength::alldifferent)
      .value("SYMBOL_VIEW", Strength::symbol_view);

  nb::enum_<Outcome>(module, "Outcome")
      .value("SOLVED", Outcome::solved)
      .value("EXHAUSTED", Outcome::exhausted)
      .value("PAUSED", Outcome::paused);

  bind_tree<Bits<1>>(module, "Tree");
  bind_tree<Bits<2>>(module, "Tree128");
  bind_tree<Bits<4>>(module, "Tree256");
  module.def("new_tree", &new_tree);

  module.def("dimacs_clauses", [](nb::handle clauses) {
    const std::string text = dimacs_text(borrow_lists(clauses));
    return nb::bytes(text.data(), text.size());
  });

  nb::class_<JacobsonMatthews>(module, "JacobsonMatthews")
      .def(nb::init<int, uint64_t>())
      .def(
          "advance",
          [](JacobsonMatthews& chain, int visits) {
            while (visits--) chain.advance();
          },
          WithoutGil())
      .def("symbols", [](const JacobsonMatthews& chain) { return to_numpy(chain.square()); });
}
