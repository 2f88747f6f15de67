// The warning that the regressor's chains disagree.
#pragma once

#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/normal.hpp>
#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/design/detail/warnings.hpp>
#include <bartbvm/design/warning.hpp>
#include <bartbvm/diagnostics/detail/diagnosis.hpp>
#include <bartbvm/diagnostics/detail/warning_case.hpp>
#include <bartbvm/emulator/detail/state.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace bartbvm::detail {

// How much a probability would move if the most deviant chain were the right one.
inline void measure_chains(const EmulatorState& emulator, const Eigen::MatrixXd& sample, Diagnosis& diagnosis) {
  // The change in γ, near a threshold of 2.5, for a unit change in each Response.
  constexpr std::array<double, 6> sensitivity{2.5, 0.6, 1, 1, 0.6, 0.6};
  for (std::size_t response = 0; response < emulator.surfaces.size(); ++response) {
    Eigen::MatrixXd chains = emulator.surfaces[response].chain_means(sample);
    if (chains.cols() < 2) continue;
    centre_rows(chains);
    double farthest = 0;
    for (Eigen::Index chain = 0; chain < chains.cols(); ++chain) {
      double distance = 0;
      for (const double gap : column_of(chains, chain)) distance += std::abs(gap);
      farthest = std::max(farthest, distance / static_cast<double>(chains.rows()));
    }
    const double error = normal_peak * sensitivity[response] * farthest;
    if (error <= diagnosis.chain_error) continue;
    diagnosis.chain_error = error;
    diagnosis.r_hat = emulator.surfaces[response].r_hat();
  }
}

inline void warn_of_chains(WarningCase& in) {
  if (const double error = in.where_it_matters(in.diagnosis.chain_error); error >= warning_limit) {
    in.warn(Warning::Kind::chains, error,
            in.diagnosis.r_hat > 1.05
                ? "the regressor's chains disagree (split R-hat " + significant(in.diagnosis.r_hat, 3) + ")"
                : "the regressor is unsure near this prior, and its chains give different predictions there",
            "Train with more points or replicates, or give the regressor longer chains.");
  }
}

}  // namespace bartbvm::detail
