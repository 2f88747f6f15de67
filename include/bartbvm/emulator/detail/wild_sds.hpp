// Finding the training summaries whose mean posterior sd is the work of a few fits.
#pragma once

#include <bartbvm/core/detail/text.hpp>
#include <bartbvm/emulator/table.hpp>

#include <cmath>
#include <string>

namespace bartbvm::detail {

// The posterior sd's own sd over the fits, as a multiple of its mean.
inline double sd_variation(const TrainingSummary& at) { return at.lambda.error / at.lambda.value * std::sqrt(at.fits); }

// If a share p of the fits hold all of the mean, the variation is √(1/p − 1). So 2 takes a fifth of them or fewer.
inline bool has_wild_sds(const TrainingSummary& at) { return sd_variation(at) > 2; }

inline std::string wild_sds_text(const TrainingSummary& at, int size) {
  return "a few of the " + text(at.fits) + " fits at size " + text(size) +
         " have a wild posterior sd (the sds vary by " + significant(sd_variation(at), 2) + " times their mean)";
}

inline constexpr const char* wild_sds_remedy =
    "A fit that did not converge, or a flat prior with few events, can give such an sd: use a proper analysis prior, "
    "or report such a fit as failed";

}  // namespace bartbvm::detail
