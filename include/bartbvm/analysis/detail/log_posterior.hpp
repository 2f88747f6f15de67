// A Likelihood as the analyses see it, with its optional members filled in.
#pragma once

#include <bartbvm/concepts/detail/requirements.hpp>
#include <bartbvm/concepts/model.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <cstddef>
#include <span>
#include <string>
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

// Leaves `point` as it is if the model has no start.
template <Likelihood M>
void copy_start([[maybe_unused]] std::string_view function, [[maybe_unused]] const M& model,
                [[maybe_unused]] const typename M::Data& data, [[maybe_unused]] std::span<double> point) {
  if constexpr (HasStart<M>) {
    std::size_t count = 0;
    for (const auto value : model.start(data)) {
      if (count < point.size()) point[count] = static_cast<double>(value);
      ++count;
    }
    if (count != point.size()) {
      reject(function, "the length of start(data)", count, "must equal dimension = " + text(point.size()));
    }
  }
}

template <Likelihood M>
std::string with_prior_name(std::string_view method) {
  return std::string(method).append(HasLogPrior<M> ? ", the model's log_prior" : ", flat prior");
}

}  // namespace bartbvm::detail
