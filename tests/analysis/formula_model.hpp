// Models for tests of an analysis alone: a log density and an effect given as generic lambdas, and no data.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/catch.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <string>
#include <variant>
#include <vector>

namespace formula {

struct NoData {
  struct Data {};
  auto parameters() const { return std::array{"effect"}; }
  double true_effect(bartbvm::Point truth) const { return truth[0]; }
  void accrue(Data&, int, bartbvm::Point, bartbvm::Rng&) const {}
};

inline constexpr auto first = [](auto p) { return p[0]; };

template <int Dimension, class Density, class Effect>
struct Model : NoData {
  Density density;
  Effect effect_of;
  std::vector<double> origin = std::vector<double>(Dimension);

  static constexpr int dimension = Dimension;
  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data&) const {
    return density(p);
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return effect_of(p);
  }
  std::vector<double> start(const Data&) const { return origin; }

  Model from(const std::vector<double>& point) const { return {{}, density, effect_of, point}; }
};

template <int Dimension, class Density, class Effect = decltype(first)>
auto model(Density density, Effect effect = first) {
  return Model<Dimension, Density, Effect>{{}, density, effect};
}

// A normal posterior whose parameter j has mean j and sd 10^(j % 3 - 1), with correlation rho^|j - k|.
// The effect, p[0] + p[last], has mean `last`.
template <int Dimension>
struct Correlated : NoData {
  int size = Dimension;
  double rho = 0.9;

  static double sd(std::size_t j) { return std::array{0.1, 1.0, 10.0}[j % 3]; }
  double effect_sd() const {
    const double last = sd(static_cast<std::size_t>(size - 1));
    return std::sqrt(0.01 + last * last + 0.2 * last * std::pow(rho, size - 1));
  }

  template <class T>
  T log_likelihood(bartbvm::Parameters<T> p, const Data&) const {
    T previous = p[0] / sd(0);
    T sum = previous * previous;
    for (std::size_t j = 1; j < p.size(); ++j) {
      const T z = (p[j] - static_cast<double>(j)) / sd(j);
      sum += pow(z - rho * previous, 2) / (1 - rho * rho);
      previous = z;
    }
    return -sum / 2;
  }
  template <class T>
  T effect(bartbvm::Parameters<T> p) const {
    return p.front() + p.back();
  }
};

struct Correlated25 : Correlated<25> {
  static constexpr int dimension = 25;
};

struct CorrelatedAnySize : Correlated<1> {
  int dimension() const { return size; }
};

inline std::string reason(const bartbvm::Fit& fit) {
  const auto* failure = std::get_if<bartbvm::FitFailure>(&fit);
  return failure != nullptr ? failure->reason : "none";
}

inline bartbvm::Posterior posterior(const bartbvm::Fit& fit) {
  REQUIRE(reason(fit) == "none");
  return std::get<bartbvm::Posterior>(fit);
}

}  // namespace formula
