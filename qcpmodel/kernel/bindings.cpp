// What Python sees of the kernel; _native.pyi documents it.
#include <nanobind/stl/pair.h>

#include "arrays.hpp"
#include "bits.hpp"
#include "dimacs.hpp"
#include "jacobson_matthews.hpp"
#include "transversals.hpp"
#include "tree/tree.hpp"
#include "walk/scaling.hpp"
#include "walk/walk.hpp"
#include "walk/worm.hpp"

namespace qcp {

void bind_balance(nb::module_& module);
void bind_chains(nb::module_& module);
void bind_classes(nb::module_& module);
void bind_covers(nb::module_& module);
void bind_learner(nb::module_& module);
void bind_masks(nb::module_& module);

namespace {

using Index = Triple::Index;

template <class Set>
auto open_triples(const Tree<Set>& tree) {
  std::vector<Triple> triples;
  triples.reserve(tree.domains().open_triples());
  for (const auto& cell : tree.domains().open_cells())
    for (Set rest = tree.domains().line(cell.line); !rest.empty();)
      triples.push_back(cell.place.with_symbol(rest.pop()));
  const size_t count = triples.size();
  return to_numpy<Triple::Index>(std::move(triples), {count, 4});
}

template <class Set>
bool is_open(const Tree<Set>& tree, Index layer, Index row, Index column, Index symbol) {
  const Triple triple{layer, row, column, symbol};
  const Domains<Set>& domains = tree.domains();
  return domains.symbols().at(domains.cell_line(triple)) == hole && domains.alive(triple);
}

template <class Set>
auto collect(Tree<Set>& tree, uint64_t limit, uint64_t backtrack_limit, const Stop& stop) {
  std::vector<int16_t> squares;
  const auto keep = [&](const auto& symbols) {
    squares.insert(squares.end(), symbols.begin(), symbols.end());
  };
  const size_t found = without_gil([&] { return tree.enumerate(limit, backtrack_limit, stop, keep); });
  return to_numpy<int16_t>(std::move(squares), {found, tree.domains().symbols().size()});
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
           [](Self& tree, Index layer, Index row, Index column, Index symbol) {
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
      .def("break_ties_at_random", &Self::break_ties_at_random)
      .def("list_at_random", &Self::list_at_random)
      .def("try_triples", &Self::try_triples, WithoutGil())
      .def("filter_only_above", &Self::filter_only_above)
      .def("enter", [](Self& tree, nb::handle triples) { tree.enter(borrow_triples(triples)); })
      .def("dive", &Self::dive, WithoutGil())
      .def("count", &Self::count, WithoutGil())
      .def("collect", &collect<Set>)
      .def("search", &Self::search, WithoutGil());
}

nb::object new_tree(nb::handle boolean_model, Strength strength, uint64_t seed, const Stop* stop) {
  Model model = borrow_model(boolean_model);
  model.cardinalities = borrow_knapsacks(boolean_model.attr("cardinalities"));
  if (model.order <= 64) return make<Tree<Bits<1>>>(model, strength, seed, stop);
  if (model.order <= 128) return make<Tree<Bits<2>>>(model, strength, seed, stop);
  return make<Tree<Bits<4>>>(model, strength, seed, stop);
}

template <class Self>
void bind_walk(nb::module_& module, const char* name) {
  nb::class_<Self>(module, name)
      .def_prop_ro("holes", &Self::holes)
      .def("symbols", [](const Self& walk) { return to_numpy(walk.symbols()); })
      .def_prop_ro("flaws", &Self::flaws)
      .def_prop_ro("fewest_flaws", &Self::fewest_flaws)
      .def("best_symbols", [](const Self& walk) { return to_numpy(walk.best_symbols()); })
      .def("take_uncovered_time", [](Self& walk) { return to_numpy(walk.take_uncovered_time()); })
      .def("set_weights",
           [](Self& walk, nb::handle array, float intensification) {
             const Span<float> weights = borrow_array<float>(array);
             require(weights.size == walk.constraints(), "one weight for each line and side constraint");
             without_gil([&] { walk.set_weights(weights.items, intensification); });
           })
      .def("remember", &Self::remember, WithoutGil())
      .def("reopen", &Self::reopen)
      .def("run", &Self::run, WithoutGil());
}

template <bool Soft, class... Arguments>
nb::object make_walk(int order, const Arguments&... arguments) {
  if (order < 64) return make<Walk<64, Soft>>(arguments...);
  if (order < 128) return make<Walk<128, Soft>>(arguments...);
  return make<Walk<257, Soft>>(arguments...);
}

nb::object new_walk(nb::handle boolean_model, uint64_t seed, nb::handle start_array, nb::handle bias_array) {
  const Model model = borrow_model(boolean_model);
  const Span<int16_t> start = borrow_array<int16_t>(start_array);
  const Span<float> biases = bias_array.is_none() ? Span<float>{} : borrow_array<float>(bias_array);
  require(model.layers == 1 && start.size == model.fixed.size, "the walk fills one square");
  require(model.height == model.width, "the walk fills a rectangle's whole frame");
  require(!biases.size || biases.size == model.triples.size, "one bias a triple");
  require(!model.at_most_one.size() && !model.clauses.size(), "the walk takes knapsacks only");
  if (model.regions.size() || model.knapsacks.size() || model.functions.size())
    return make_walk<true>(model.order, model, seed, start, biases);
  return make_walk<false>(model.order, model, seed, start, biases);
}

void bind_worm(nb::module_& module) {
  nb::class_<Worm>(module, "Worm")
      .def("__init__",
           [](Worm* self, nb::handle boolean_model, uint64_t seed) {
             const Model model = borrow_model(boolean_model);
             require(model.layers == 1 && model.height == model.width && model.triples.size,
                     "one open square");
             require(!model.at_most_one.size() && !model.clauses.size(), "the worm takes knapsacks only");
             without_gil([&] { new (self) Worm(model, seed); });
           })
      .def("set_weights",
           [](Worm& worm, float of_violation, nb::handle fugacities) {
             worm.set_weights(of_violation, borrow_array<float>(fugacities));
           })
      .def("start",
           [](Worm& worm, nb::handle array) {
             const Span<int16_t> square = borrow_array<int16_t>(array);
             require(square.size == worm.cells(), "a square of its order");
             worm.start(square);
           })
      .def("run",
           [](Worm& worm, uint64_t lag, uint64_t most_moves, const Stop& stop) {
             require(worm.can_run(), "it needs weights, and then a start");
             return without_gil([&] { return worm.run(lag, most_moves, stop); });
           })
      .def("symbols", [](const Worm& worm) { return to_numpy(worm.symbols()); })
      .def("moves_by_holes", [](const Worm& worm) { return to_numpy(worm.moves_by_holes()); })
      .def_prop_ro("violations", &Worm::violations);
}

auto scales_of(nb::handle boolean_model, int rounds, double largest, const Stop& stop,
               nb::handle prior_array) {
  const Model model = borrow_model(boolean_model);
  const Span<double> priors = prior_array.is_none() ? Span<double>{} : borrow_array<double>(prior_array);
  require(!priors.size || priors.size == model.triples.size, "one prior a triple");
  return to_numpy(without_gil([&] { return line_scales(model, priors, rounds, largest, stop); }));
}

auto transversals(int order, nb::handle square_array, nb::handle allowed_array, const Stop& stop) {
  const Span<bool> allowed = borrow_array<bool>(allowed_array);
  const Span<int16_t> squares = borrow_array<int16_t>(square_array);
  require(0 < order && order <= largest_mated_order, "the order is too large");
  require(allowed.size == size_t(order * order) && squares.size % allowed.size == 0, "squares of one order");
  auto found = without_gil([&] { return TransversalSearch(order, squares).all_within(allowed, stop); });
  const size_t count = found.size() / order;
  return to_numpy<uint8_t>(std::move(found), {count, size_t(order)});
}

void bind_partitions(nb::module_& module) {
  nb::class_<Partitions>(module, "Partitions")
      .def("__init__",
           [](Partitions* self, int order, nb::handle columns, nb::handle symbols, nb::handle named) {
             require(0 < order && order < largest_mated_order, "the order is too large");
             new (self) Partitions(order, borrow_array<uint8_t>(columns), borrow_array<int16_t>(symbols),
                                   borrow_array<int16_t>(named));
           })
      .def_prop_ro("exhausted", &Partitions::exhausted)
      .def("next", [](Partitions& self, size_t most, int64_t work, const Stop& stop) {
        auto found = without_gil([&] { return self.next(most, work, stop); });
        const size_t order = self.order(), count = found.size() / order;
        return to_numpy<int32_t>(std::move(found), {count, order});
      });
}

}  // namespace
}  // namespace qcp

NB_MODULE(_native, module) {
  using namespace qcp;
  // The program exits without collecting cycles, and nanobind would report what they hold.
  nb::set_leak_warnings(false);

  nb::class_<Stop>(module, "Stop")
      .def(nb::init<>())
      .def(nb::init<const Stop*>(), nb::keep_alive<1, 2>())
      .def("request", &Stop::request)
      .def_prop_ro("requested", &Stop::requested);

  nb::enum_<Strength>(module, "Strength")
      .value("FORWARD", Strength::forward)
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
  module.def("new_tree", &new_tree, nb::arg(), nb::arg(), nb::arg(), nb::arg("stop").none() = nb::none());

  bind_balance(module);
  bind_classes(module);
  bind_covers(module);
  bind_worm(module);
  bind_learner(module);
  bind_masks(module);

  bind_walk<Walk<64, false>>(module, "Walk");
  bind_walk<Walk<128, false>>(module, "Walk127");
  bind_walk<Walk<257, false>>(module, "Walk256");
  bind_walk<Walk<64, true>>(module, "SoftWalk");
  bind_walk<Walk<128, true>>(module, "SoftWalk127");
  bind_walk<Walk<257, true>>(module, "SoftWalk256");
  module.def("new_walk", &new_walk, nb::arg(), nb::arg(), nb::arg(), nb::arg("biases").none() = nb::none());
  bind_chains(module);
  module.def("line_sizes", [](nb::handle model) { return to_numpy(line_sizes(borrow_model(model))); });
  module.def("line_scales", &scales_of, nb::arg(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg("priors").none() = nb::none());

  module.def("transversals", &transversals);
  bind_partitions(module);

  module.def("dimacs_clauses",
             [](nb::handle clauses) { return to_bytes(dimacs_text(borrow_lists(clauses))); });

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
