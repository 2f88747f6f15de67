// The members of a model in calendar time, one concept each, so that the compiler's message names the one missing.
#pragma once

#include <bartbvm/calendar/calendar.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/core/random.hpp>

#include <concepts>
#include <type_traits>

namespace bartbvm::detail {

// No model can have this by chance, since it names the library's own type.
template <class M>
concept HasCalendar = requires(const M& model) {
  { model.calendar() } -> std::convertible_to<Calendar>;
  requires std::same_as<std::remove_cvref_t<decltype(model.calendar())>, Calendar>;
};

template <class M>
concept HasPatient = requires(const M& model, Point truth, Rng& rng) {
  { model.patient(0, truth, rng) } -> std::same_as<typename M::Patient>;
};

template <class M>
concept HasOneEventTime = requires(const M& model, const typename M::Patient& patient) {
  { model.event_times(patient) } -> std::convertible_to<double>;
};

template <class M>
inline constexpr bool event_times_gives_a_time_or_a_list =
    HasOneEventTime<M> || requires(const M& model, const typename M::Patient& patient) {
      { model.event_times(patient) } -> RangeOf<double>;
    };

// One that copies the data would leave every trial empty.
template <class M>
inline constexpr bool observe_takes_data_by_value = requires(
    const M& model, const DataOf<M>& data, const typename M::Patient& patient) { model.observe(data, patient, 1.0); };

template <class M>
concept HasObserve = requires(const M& model, DataOf<M>& data, const typename M::Patient& patient) {
  model.observe(data, patient, 1.0);
} && !observe_takes_data_by_value<M>;

// The library's wrappers leave it to the model inside them to make the data.
template <class M>
struct SourceOf {
  using Type = M;
  static const M& in(const M& model) { return model; }
  static void in(const M&&) = delete;
};

template <class M>
using Source = typename SourceOf<M>::Type;

// A model meets one of two sets of requirements, and this stands in for it in the other.
struct AnySource {
  struct Data {};
  struct Patient {};
  void accrue(Data&, int, Point, Rng&) const;
  Patient patient(int, Point, Rng&) const;
  double event_times(const Patient&) const;
  void observe(Data&, const Patient&, double) const;
};

template <class M>
inline constexpr bool by_patient = HasCalendar<Source<M>>;

template <class M>
using IfByCohort = std::conditional_t<by_patient<M>, AnySource, M>;

template <class M>
using IfByPatient = std::conditional_t<by_patient<M>, Source<M>, AnySource>;

}  // namespace bartbvm::detail
