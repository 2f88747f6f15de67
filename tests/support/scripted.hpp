// A normal trial of known sd whose analysis a test can replace, without compiling another model.
#pragma once

#include <bartbvm/bartbvm.hpp>

#include "support/hard_cases.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>

#include <functional>
#include <utility>

namespace support {

struct Scripted : KnownSd {
  using Script = std::function<bartbvm::Fit(bartbvm::Posterior, const Data&, bartbvm::Rng&)>;
  Script script;

  explicit Scripted(Script given = {}) : script(std::move(given)) {}

  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  bartbvm::Fit analyse(const Data& data, bartbvm::Rng& rng) const {
    const bartbvm::Posterior posterior = KnownSd::analyse(data, rng);
    return script ? script(posterior, data, rng) : posterior;
  }
};

inline Scripted sceptical(double prior_sd) {
  Scripted model;
  model.prior_sd = prior_sd;
  return model;
}

// Fails at random, with this chance.
inline Scripted failing(double chance) {
  return Scripted([=](const bartbvm::Posterior& posterior, const Scripted::Data&, bartbvm::Rng& rng) -> bartbvm::Fit {
    if (rng.bernoulli(chance)) return bartbvm::FitFailure{"bad luck"};
    return posterior;
  });
}

inline bartbvm::DesignPrior normal_trial_prior() {
  return {{"nuisance", boost::math::uniform{0.8, 1.25}}, {"effect", boost::math::normal{0.2, 0.15}}};
}

inline bartbvm::DesignPrior fixed_at(double sd, double effect) { return {{"nuisance", sd}, {"effect", effect}}; }

}  // namespace support
