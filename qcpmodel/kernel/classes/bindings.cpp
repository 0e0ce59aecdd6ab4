// What Python sees of canonical forms and the search for classes; _native.pyi documents it.
#include <string>
#include <unordered_set>

#include "arrays.hpp"
#include "bits.hpp"
#include "classes/canonical_form.hpp"
#include "classes/orderly_search.hpp"

namespace qcp {
namespace {

// The canonical forms that have been seen.
class Classes {
 public:
  // `cells` has the cell of a frame that stands in each place of the table which is classified.
  Classes(int height, int width, Equivalence equivalence, Span<int32_t> cells)
      : form(height, width, equivalence), cells_(cells.begin(), cells.end()), table_(cells.size) {}

  size_t cells() const { return cells_.size(); }

  // False after a stop.
  bool classify(const int16_t* frame, const Stop& stop) {
    for (size_t at = 0; at < cells(); ++at) table_[at] = frame[cells_[at]];
    if (!form.find(table_.data(), stop)) return false;
    form.write(canonical);
    return true;
  }

  // Whether its class is new.
  bool add(const int16_t* frame, const Stop& stop) {
    return classify(frame, stop) && seen_.emplace(canonical.begin(), canonical.end()).second;
  }

  CanonicalForm form;
  std::vector<uint8_t> canonical;

 private:
  const std::vector<int32_t> cells_;
  std::vector<int16_t> table_;
  std::unordered_set<std::string> seen_;
};

const int16_t* borrow_frame(const Classes& classes, nb::handle array) {
  const Span<int16_t> frame = borrow_array<int16_t>(array);
  require(frame.size == classes.cells(), "a square of its order");
  return frame.items;
}

nb::object canonical_form(Classes& classes, nb::handle array, const Stop& stop) {
  const int16_t* frame = borrow_frame(classes, array);
  if (!without_gil([&] { return classes.classify(frame, stop); })) return nb::none();
  return nb::make_tuple(to_numpy(classes.canonical), to_numpy(classes.form.orbit_sizes()));
}

template <class Set>
auto next_completions(OrderlySearch<Set>& search, Classes* classes, uint64_t most, uint64_t work) {
  std::vector<int16_t> squares;
  std::vector<uint8_t> chosen;
  size_t count = 0;
  without_gil([&] {
    search.run(work, [&](const std::vector<int16_t>& frame) {
      require(!classes || frame.size() == classes->cells(), "a square of its order");
      if (classes && !classes->add(frame.data(), search.stop())) return true;
      squares.insert(squares.end(), frame.begin(), frame.end());
      for (uint8_t is_chosen : search.chosen_points()) chosen.push_back(is_chosen);
      return ++count < most;
    });
  });
  const size_t cells = count ? squares.size() / count : 0, points = count ? chosen.size() / count : 1;
  return nb::make_tuple(to_numpy<int16_t>(std::move(squares), {count, cells}),
                        to_numpy<uint8_t>(std::move(chosen), {count, points}));
}

template <class Set>
void bind_search(nb::module_& module, const char* name) {
  using Self = OrderlySearch<Set>;
  nb::class_<Self>(module, name)
      .def_prop_ro("work", &Self::work)
      .def_prop_ro("nodes", &Self::nodes)
      .def_prop_ro("is_exhausted", &Self::is_exhausted)
      .def("next", &next_completions<Set>, nb::arg().none(), nb::arg(), nb::arg());
}

nb::object new_orderly_search(nb::handle boolean_model, nb::handle joins, nb::handle group_array,
                              size_t fewest_holes_to_filter, bool replays, double power, uint64_t seed,
                              const Stop& stop) {
  const Tactics tactics{fewest_holes_to_filter, replays, power, seed};
  Model model = borrow_model(boolean_model);
  model.joins = borrow_lists(joins);
  model.stop = &stop;
  const Span<int32_t> groups = borrow_array<int32_t>(group_array);
  const bool by_elements = int(groups.size) == model.order;
  require(model.layers == 1 && (by_elements || int(groups.size) == 3 * model.order), "one group a point");
  if (model.order <= 64) return make<OrderlySearch<Bits<1>>>(model, groups, tactics);
  return make<OrderlySearch<Bits<4>>>(model, groups, tactics);
}

}  // namespace

void bind_classes(nb::module_& module) {
  nb::enum_<Equivalence>(module, "Equivalence")
      .value("ISOMORPHISM", Equivalence::isomorphism)
      .value("ISOTOPY", Equivalence::isotopy)
      .value("MAIN_CLASS", Equivalence::main_class);

  nb::class_<Classes>(module, "Classes")
      .def("__init__",
           [](Classes* self, int height, int width, Equivalence equivalence, nb::handle array) {
             const Span<int32_t> cells = borrow_array<int32_t>(array);
             const size_t order = std::max(height, width);
             require(order <= 256 && cells.size == order * order, "one cell for each of the frame");
             require(height == width || equivalence == Equivalence::isotopy, "a square");
             new (self) Classes(height, width, equivalence, cells);
           })
      .def("canonical_form", &canonical_form)
      .def("add", [](Classes& classes, nb::handle array, const Stop& stop) {
        const int16_t* frame = borrow_frame(classes, array);
        return without_gil([&] { return classes.add(frame, stop); });
      });

  bind_search<Bits<1>>(module, "OrderlySearch");
  bind_search<Bits<4>>(module, "OrderlySearch256");
  module.def("new_orderly_search", &new_orderly_search, nb::keep_alive<0, 8>());
}

}  // namespace qcp
