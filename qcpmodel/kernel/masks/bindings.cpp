// What Python sees of the search on masks; _native.pyi documents it.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/vector.h>

#include "arrays.hpp"
#include "masks/mask_search.hpp"

namespace qcp {

void bind_masks(nb::module_& module) {
  using Stated = std::vector<std::pair<MaskSums::Groups, MaskSums::Totals>>;
  nb::class_<MaskSearch>(module, "MaskSearch")
      .def("__init__",
           [](MaskSearch* self, int order, nb::handle mask_array, const Stated& stated, uint64_t seed) {
             const Span<Mask> masks = borrow_array<Mask>(mask_array);
             require(masks.size == size_t(order * order) && masks.size < MaskSums::Masks().size(),
                     "a small square");
             require(stated.size() <= MaskSums::Sums::capacity, "too many sums");
             MaskSums sums(order);
             for (const auto& [groups, allowed] : stated) sums.add(groups, allowed);
             new (self) MaskSearch(std::move(sums), masks, seed);
           })
      .def_prop_ro("is_exhausted", &MaskSearch::is_exhausted)
      .def_prop_ro("work", &MaskSearch::work)
      .def_prop_ro("backtracks", &MaskSearch::backtracks)
      .def("next", [](MaskSearch& search, uint64_t work) {
        return to_numpy(without_gil([&] { return search.next(work); }));
      });
}

}  // namespace qcp
