// A Likelihood as the analyses see it, with its optional members filled in.
#pragma once

#include <bartbvm/analysis/detail/derivatives.hpp>
#include <bartbvm/concepts/detail/dual.hpp>
#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/concepts/posterior.hpp>
#include <bartbvm/core/detail/checks.hpp>

#include <algorithm>
#include <cstddef>
#include <span>
#include <string_view>
#include <type_traits>

namespace bartbvm::detail {

template <class M>
concept HasFieldDimension = std::is_member_object_pointer_v<decltype(&M::dimension)>;

// A field is ruled out first: to g++ 12, reading one without an object is an error even here.
template <class M>
concept HasConstantDimension =
    !HasFieldDimension<M> && requires { typename std::integral_constant<bool, (M::dimension > 0)>; };

// The dimension if it is known at compile time, or else 0.
template <class M>
constexpr std::size_t constant_dimension() {
  if constexpr (HasDimensionValue<M> && !HasDimensionFunction<M>) {
    if constexpr (HasConstantDimension<M>) return M::dimension > 0 ? static_cast<std::size_t>(M::dimension) : 0;
  }
  return 0;
}

// How many variables one evaluation differentiates by.
template <class M>
constexpr std::size_t dual_width(std::size_t most) {
  return constant_dimension<M>() == 0 ? 8 : std::min(constant_dimension<M>(), most);
}

template <Likelihood M>
std::size_t dimension_of(std::string_view function, const M& model) {
  long long dimension = 0;
  if constexpr (HasDimensionFunction<M>) {
    dimension = static_cast<long long>(model.dimension());
  } else {
    dimension = static_cast<long long>(model.dimension);
  }
  check_count(function, "dimension", dimension, 1, max_dimension);
  return static_cast<std::size_t>(dimension);
}

template <class T, Likelihood M>
T log_posterior(const M& model, const typename M::Data& data, Parameters<T> p) {
  if constexpr (HasLogPrior<M>) {
    return T(model.log_likelihood(p, data)) + T(model.log_prior(p));
  } else {
    return model.log_likelihood(p, data);
  }
}

template <class T, Likelihood M>
T effect_of(const M& model, [[maybe_unused]] const typename M::Data& data, Parameters<T> p) {
  if constexpr (HasEffectOfParameters<M>) {
    return model.effect(p);
  } else {
    return model.effect(p, data);
  }
}

// The log posterior for one data set, with the model's type erased so that the analyses are compiled once.
class LogPosterior {
 public:
  explicit LogPosterior(std::size_t dimension) : dimension_(dimension) {}
  virtual ~LogPosterior() = default;

  std::size_t dimension() const { return dimension_; }

  // Fills in the expansion at its point.
  virtual void expand(Expansion& at) = 0;

  // Returns the effect at a point, and writes its gradient.
  virtual double effect_at(std::span<const double> point, std::span<double> gradient) = 0;

  // Writes the model's start, and refuses one of the wrong length. Leaves `point` as it is if the model has none.
  void copy_start(std::string_view function, std::span<double> point) const;

 private:
  // Writes as much of the start as fits, and returns its whole length.
  virtual std::size_t write_start(std::span<double> point) const = 0;

  std::size_t dimension_;
};

template <Likelihood M, class T>
class LogPosteriorOf final : public LogPosterior {
 public:
  LogPosteriorOf(const M& model, const DataOf<M>& data, std::size_t size)
      : LogPosterior(size), model_(model), data_(data), differentiator_(size) {}

  void expand(Expansion& at) override {
    differentiator_.expand([this](Parameters<T> p) { return detail::log_posterior(model_, data_, p); }, at);
  }

  double effect_at(std::span<const double> point, std::span<double> gradient) override {
    return differentiator_.gradient([this](Parameters<T> p) -> T { return detail::effect_of(model_, data_, p); }, point,
                                    gradient);
  }

 private:
  std::size_t write_start(std::span<double> point) const override {
    if constexpr (HasStart<M>) {
      std::size_t count = 0;
      for (const auto value : model_.start(data_)) {
        if (count < point.size()) point[count] = static_cast<double>(value);
        ++count;
      }
      return count;
    } else {
      return point.size();
    }
  }

  const M& model_;
  const DataOf<M>& data_;
  Differentiator<T> differentiator_;
};

// Returns use(the model's LogPosterior). Each width of dual number is one more copy of the likelihood to compile, so
// a dimension that is known only at run time has just two.
template <Likelihood M, class Use>
auto with_log_posterior(std::string_view function, const M& model, const DataOf<M>& data, const Use& use) {
  const std::size_t dimension = detail::dimension_of(function, model);
  if constexpr (constant_dimension<M>() == 0) {
    if (dimension <= 5) {
      LogPosteriorOf<M, Dual<5, 2>> narrow(model, data, dimension);
      return use(narrow);
    }
  }
  LogPosteriorOf<M, Dual<dual_width<M>(16), 2>> posterior(model, data, dimension);
  return use(posterior);
}

// The fit that `laplace` returns.
Fit laplace_fit(LogPosterior& posterior);

// A normal posterior, or the reason why these two numbers give none.
Fit fit_at_mode(double effect, double variance);

}  // namespace bartbvm::detail
