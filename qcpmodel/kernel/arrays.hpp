// Calls and NumPy arrays, in and out of the kernel.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <initializer_list>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "model.hpp"

namespace qcp {

namespace nb = nanobind;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

template <class Work>
auto without_gil(Work work) {
  nb::gil_scoped_release release;
  return work();
}

inline void require(bool condition, const char* complaint) {
  if (!condition) throw std::logic_error(complaint);
}

template <class Made, class... Arguments>
nb::object make(const Arguments&... arguments) {
  return nb::cast(without_gil([&] { return new Made(arguments...); }), nb::rv_policy::take_ownership);
}

// Borrows the array's memory, so no converted copy may stand in for it.
template <class Item, class Scalar = Item>
Span<Item> borrow_array(nb::handle object) {
  const auto array = nb::cast<nb::ndarray<const Scalar, nb::c_contig>>(object, /*convert=*/false);
  return {reinterpret_cast<const Item*>(array.data()), array.nbytes() / sizeof(Item)};
}

inline Span<Triple> borrow_triples(nb::handle array) { return borrow_array<Triple, Triple::Index>(array); }

inline Lists borrow_lists(nb::handle lists) {
  return {borrow_array<int64_t>(lists.attr("starts")), borrow_array<int32_t>(lists.attr("items"))};
}

inline Knapsacks borrow_knapsacks(nb::handle knapsacks) {
  return {borrow_lists(knapsacks.attr("members")), borrow_array<int64_t>(knapsacks.attr("weights")),
          borrow_array<int64_t>(knapsacks.attr("capacities"))};
}

inline Quotas borrow_quotas(nb::handle quotas) {
  return {borrow_array<int32_t>(quotas.attr("low")), borrow_array<int32_t>(quotas.attr("high"))};
}

inline Functions borrow_functions(nb::handle functions) {
  return {borrow_lists(functions.attr("scopes")),
          borrow_array<int32_t>(functions.attr("first_steps")),
          borrow_array<int32_t>(functions.attr("first_entries")),
          borrow_array<int32_t>(functions.attr("last_entries")),
          borrow_array<double>(functions.attr("weights")),
          borrow_array<int64_t>(functions.attr("steps")),
          borrow_array<float>(functions.attr("tables"))};
}

// Pre: the BooleanModel outlives the result.
inline Model borrow_model(nb::handle model) {
  return {nb::cast<int>(model.attr("layers")),        nb::cast<int>(model.attr("order")),
          nb::cast<int>(model.attr("height")),        nb::cast<int>(model.attr("width")),
          nb::cast<int>(model.attr("variables")),     nb::cast<bool>(model.attr("is_table")),
          borrow_array<int16_t>(model.attr("fixed")), borrow_triples(model.attr("triples")),
          borrow_lists(model.attr("exclusions")),     borrow_lists(model.attr("disjunctions")),
          borrow_lists(model.attr("regions")),        borrow_knapsacks(model.attr("knapsacks")),
          borrow_functions(model.attr("functions"))};
}

inline nb::bytes to_bytes(const std::string& text) { return nb::bytes(text.data(), text.size()); }

template <class Scalar, class Item>
nb::ndarray<nb::numpy, Scalar> to_numpy(std::vector<Item> items, std::initializer_list<size_t> shape) {
  auto* kept = new std::vector<Item>(std::move(items));
  const nb::capsule owner(kept,
                          [](void* vector) noexcept { delete static_cast<std::vector<Item>*>(vector); });
  return {reinterpret_cast<Scalar*>(kept->data()), shape, owner};
}

template <class Item>
nb::ndarray<nb::numpy, Item> to_numpy(std::vector<Item> items) {
  const size_t size = items.size();
  return to_numpy<Item>(std::move(items), {size});
}

}  // namespace qcp
