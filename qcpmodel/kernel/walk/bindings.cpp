// What Python sees of the chains on whole grids, and of the walk on tables; _native.pyi documents it.
#include "arrays.hpp"
#include "walk/quota_walk.hpp"
#include "walk/square_chain.hpp"
#include "walk/table_chain.hpp"

namespace qcp {
namespace {

Network borrow_network(nb::handle terms) {
  return {borrow_array<int32_t>(terms.attr("operations")), borrow_lists(terms.attr("parts")),
          borrow_array<int64_t>(terms.attr("number_starts")), borrow_array<int64_t>(terms.attr("numbers")),
          borrow_array<double>(terms.attr("weights"))};
}

void bind_quota_walk(nb::module_& module) {
  nb::class_<QuotaWalk>(module, "QuotaWalk")
      .def("__init__",
           [](QuotaWalk* self, nb::handle boolean_model, uint64_t seed, nb::handle start_array) {
             const Model model = borrow_model(boolean_model);
             const Quotas quotas = borrow_quotas(boolean_model.attr("open_quotas"));
             const Span<int16_t> start = borrow_array<int16_t>(start_array);
             require(model.is_table && start.size == model.fixed.size, "the walk fills one table");
             without_gil([&] { new (self) QuotaWalk(model, quotas, seed, start); });
           })
      .def("symbols", [](const QuotaWalk& walk) { return to_numpy(walk.symbols()); })
      .def("choices", [](const QuotaWalk& walk) { return to_numpy(walk.choices()); })
      .def("run", [](QuotaWalk& walk, uint64_t moves, nb::handle nat_array, float step, float kept) {
        const Span<float> nats = borrow_array<float>(nat_array);
        require(nats.size == walk.lines(), "one weight a line");
        return without_gil([&] { return walk.run(moves, nats, step, kept); });
      });
}

void bind_table_chain(nb::module_& module) {
  nb::class_<TableChain>(module, "TableChain")
      .def("__init__",
           [](TableChain* self, nb::handle boolean_model, nb::handle energy, uint64_t seed,
              nb::handle start_array) {
             const Model model = borrow_model(boolean_model);
             const TableEnergy parts{
                 borrow_quotas(boolean_model.attr("quotas")), borrow_network(energy.attr("rules")),
                 borrow_array<double>(energy.attr("of_triples")), borrow_functions(energy.attr("wishes")),
                 borrow_network(energy.attr("costs"))};
             const Span<int16_t> start = borrow_array<int16_t>(start_array);
             require(model.is_table && start.size == model.fixed.size && model.triples.size,
                     "one open table");
             require(parts.of_triples.size == model.triples.size, "one cost a triple");
             without_gil([&] { new (self) TableChain(model, parts, seed, start); });
           })
      .def_ro_static("kinds", &TableChain::kinds)
      .def_prop_ro("best_cost", &TableChain::best_cost)
      .def("best_symbols", [](const TableChain& chain) { return to_numpy(chain.best_symbols()); })
      .def("symbols", [](const TableChain& chain) { return to_numpy(chain.symbols()); })
      .def("wander", &TableChain::wander, WithoutGil())
      .def("survey", [](TableChain& chain) { return to_numpy(without_gil([&] { return chain.survey(); })); })
      .def("run", [](TableChain& chain, nb::handle work_array, nb::handle nat_array, double coldness) {
        const Span<int32_t> work = borrow_array<int32_t>(work_array);
        const Span<float> nats = borrow_array<float>(nat_array);
        require(work.size == TableChain::kinds && nats.size == chain.constraints(), "one for each");
        return to_numpy(without_gil([&] { return chain.run(work, nats, coldness); }));
      });
}

void bind_square_chain(nb::module_& module) {
  nb::class_<SquareChain>(module, "SquareChain")
      .def("__init__",
           [](SquareChain* self, nb::handle boolean_model, nb::handle terms, nb::handle patterns,
              uint64_t seed, nb::handle start_array) {
             Model model = borrow_model(boolean_model);
             model.joins = borrow_lists(patterns[0]);
             model.join_weights = borrow_array<double>(patterns[1]);
             const Network network = borrow_network(terms);
             const Span<int16_t> start = borrow_array<int16_t>(start_array);
             require(model.layers == 1 && start.size == model.fixed.size && model.triples.size,
                     "one open square");
             require(
                 std::all_of(start.begin(), start.end(), [&](int s) { return 0 <= s && s < model.order; }),
                 "the chain starts from a whole square");
             without_gil([&] { new (self) SquareChain(model, network, seed, start); });
           })
      .def("set_energies",
           [](SquareChain& chain, nb::handle triple_array, nb::handle side_array, double of_network) {
             const Span<float> of_triples = borrow_array<float>(triple_array),
                               of_sides = borrow_array<float>(side_array);
             require(of_triples.size == chain.triples() && of_sides.size == chain.side_constraints(),
                     "one energy for each triple and side constraint");
             without_gil([&] { chain.set_energies(of_triples.items, of_sides.items, of_network); });
           })
      .def_prop_ro("violations", &SquareChain::violations)
      .def_prop_ro("best_network_cost", &SquareChain::best_network_cost)
      .def("best_symbols", [](const SquareChain& chain) { return to_numpy(chain.best_symbols()); })
      .def("run", &SquareChain::run, WithoutGil());
}

}  // namespace

void bind_chains(nb::module_& module) {
  bind_square_chain(module);
  bind_quota_walk(module);
  bind_table_chain(module);
}

}  // namespace qcp
