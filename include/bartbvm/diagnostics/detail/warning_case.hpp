// What each warning is judged on: one design under one prior. A warning estimates the error that its cause implies in a
// reported probability, and is given if that reaches warning_limit.
#pragma once

#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/rules.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/emulator/detail/integration_points.hpp>
#include <bartbvm/emulator/detail/quadrature.hpp>
#include <bartbvm/emulator/table.hpp>
#include <bartbvm/method/detail/partition.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace bartbvm::detail {

struct WarningCase {
  std::string_view function;
  const IntegrationPoints& prior;
  const Diagnosis& diagnosis;
  const TrainingTable& table;
  const Rules& rules;
  const Quadrature& quadrature;
  std::vector<Warning> warnings{};

  void warn(Warning::Kind kind, double error, const std::string& cause, const std::string& remedy) {
    error = std::min(error, 1.0);
    warnings.push_back(
        {kind, error, cause + ", so a probability may be off by about " + significant(error, 2) + ". " + remedy});
  }

  // Near 1 if the prior puts γ near one of this look's thresholds, and near 0 if the look's decision is foregone.
  double relevance(std::size_t look) const {
    double sum = 0;
    for (Eigen::Index j = 0; j < quadrature.nodes.cols(); ++j) {
      const Partition partition = quadrature.features->partition(function, &quadrature.nodes(0, j), rules, look);
      double nearest = infinity;
      for (std::size_t i = 1; i < partition.size(); ++i)
        nearest = std::min(nearest, std::abs(partition.segment(i).lower));
      sum += quadrature.weights[j] * std::exp(-nearest * nearest / 2);
    }
    return std::min(1.0, 2 * sum);
  }

  // The largest of worst(look) × relevance(look). The relevance is worked out only where a warning hangs on it.
  template <class Worst>
  double over_looks(const Worst& worst) const {
    double error = 0;
    for (std::size_t k = 0; k < rules.looks(); ++k) {
      if (const double most = worst(k); most >= std::max(error, warning_limit))
        error = std::max(error, most * relevance(k));
    }
    return error;
  }

  double where_it_matters(double worst) const {
    return over_looks([&](std::size_t) { return worst; });
  }

  // The index of the training size that is nearer, on the log scale.
  std::size_t nearer_size(double size) const {
    return size * size > static_cast<double>(table.sizes[0]) * table.sizes.back() ? table.sizes.size() - 1 : 0;
  }
};

}  // namespace bartbvm::detail
