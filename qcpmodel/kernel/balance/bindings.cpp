// What Python sees of the annealer for balance; _native.pyi documents it.
#include "arrays.hpp"
#include "balance/pair_annealer.hpp"

namespace qcp {
namespace {

template <class Value>
Value field(nb::handle object, const char* name) {
  return nb::cast<Value>(object.attr(name));
}

nb::tuple anneal_pairs(nb::handle row_array, nb::handle block_shape, nb::handle pair_tables,
                       nb::handle schedule, int64_t gain, uint64_t seed, const Stop& stop) {
  const BlockShape shape{field<int>(block_shape, "order"), field<int>(block_shape, "height"),
                         field<int>(block_shape, "width"), field<int>(block_shape, "orbits")};
  const PairTables tables{
      borrow_array<int32_t>(pair_tables.attr("weights")), borrow_array<int32_t>(pair_tables.attr("tallies")),
      borrow_array<int32_t>(pair_tables.attr("levels")), borrow_array<int64_t>(pair_tables.attr("costs"))};
  const Cooling cooling{field<double>(schedule, "hot"),    field<double>(schedule, "cold"),
                        field<uint64_t>(schedule, "work"), gain,
                        field<double>(schedule, "reach"),  field<double>(schedule, "renamings")};
  const Span<int16_t> rows = borrow_array<int16_t>(row_array);
  const size_t order = shape.order;
  require(order > 1 && rows.size && rows.size % order == 0, "whole rows of two symbols or more");
  require(shape.height == 1 || shape.orbits == shape.order || shape.width == shape.order, "the full width");
  PairAnnealer annealer(shape, rows, tables, seed);
  without_gil([&] { annealer.run(cooling, stop); });
  return nb::make_tuple(to_numpy<int16_t>(annealer.best(), {rows.size / order, order}), annealer.work());
}

}  // namespace

void bind_balance(nb::module_& module) { module.def("anneal_pairs", &anneal_pairs); }

}  // namespace qcp
