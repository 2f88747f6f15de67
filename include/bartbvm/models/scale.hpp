// The scales on which two probabilities are compared.
#pragma once

namespace bartbvm::models {

// How the effect compares the treated rate with the control rate.
enum class Scale {
  difference,      // treated - control
  log_odds_ratio,  // logit(treated) - logit(control)
  log_risk_ratio   // log(treated / control)
};

}  // namespace bartbvm::models
