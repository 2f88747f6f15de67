// The model that with_analysis returns, and the name that results give to the analysis of any model.
#pragma once

#include <bartbvm/analysis/detail/log_posterior.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/parameters.hpp>
#include <bartbvm/core/random.hpp>

#include <concepts>
#include <string_view>
#include <utility>

namespace bartbvm::detail {

template <class Method, class M>
concept MethodFor = requires(const Method& method, const M& model, const DataOf<M>& data, Rng& rng) {
  { method(model, data, rng) } -> std::convertible_to<Fit>;
};

// What a wrapper passes on. It holds the model rather than deriving from it, since the model may be final. Each wrapper
// is final itself, so that an optional member whose constraint fails counts as absent.
template <Model M>
class Wrapper {
 public:
  using Data = DataOf<M>;

  explicit Wrapper(M model) : model_(std::move(model)) {}

  const M& wrapped() const { return model_; }
  decltype(auto) parameters() const { return model_.parameters(); }
  double true_effect(Point truth) const { return model_.true_effect(truth); }

  // clang-format off
  void accrue(Data& data, int count, Point truth, Rng& rng) const requires HasAccrue<M> {
    model_.accrue(data, count, truth, rng);
  }
  decltype(auto) ranges() const requires HasRanges<M> { return model_.ranges(); }
  decltype(auto) effect_parameter() const requires HasEffectParameter<M> { return model_.effect_parameter(); }
  decltype(auto) describe() const requires HasDescribe<M> { return model_.describe(); }
  decltype(auto) start(const Data& data) const requires HasStart<M> { return model_.start(data); }
  int dimension() const requires Likelihood<M> { return static_cast<int>(dimension_of("with_analysis", model_)); }

  template <class T> requires Likelihood<M>
  T log_likelihood(Parameters<T> p, const Data& data) const { return model_.log_likelihood(p, data); }
  template <class T> requires HasLogPrior<M>
  T log_prior(Parameters<T> p) const { return model_.log_prior(p); }
  template <class T> requires (Likelihood<M> && HasEffectOfParameters<M>)
  T effect(Parameters<T> p) const { return model_.effect(p); }

  template <class T> requires Likelihood<M>
  T effect(Parameters<T> p, const Data& data) const { return detail::effect_of(model_, data, p); }
  // clang-format on

 private:
  M model_;
};

template <class M>
struct SourceInside {
  using Type = Source<M>;
  static const Type& in(const Wrapper<M>& wrapper) { return SourceOf<M>::in(wrapper.wrapped()); }
};

template <Model M, class Method>
class WithAnalysis final : public Wrapper<M> {
 public:
  WithAnalysis(M model, Method method) : Wrapper<M>(std::move(model)), method_(std::move(method)) {}

  Fit analyse(const DataOf<M>& data, Rng& rng) const { return method_(this->wrapped(), data, rng); }

  // clang-format off
  Calendar calendar() const requires HasCalendar<M> { return this->wrapped().calendar(); }
  bool last_analysis() const requires (HasCalendar<M> && !by_patient<M>) { return this->wrapped().last_analysis(); }
  // clang-format on

 private:
  Method method_;
};

template <class M, class Method>
struct SourceOf<WithAnalysis<M, Method>> : SourceInside<M> {};

// Saved files record this name, so it must not change. The library's other analyses specialise it.
template <class M>
inline constexpr std::string_view analysis_name = [] {
  if constexpr (Analysis<M>) {
    return "the model's own";
  } else {
    return HasLogPrior<M> ? "Laplace, the model's log_prior" : "Laplace, flat prior";
  }
}();

}  // namespace bartbvm::detail
