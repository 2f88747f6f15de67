// The C++ half of design.R: a two-arm binary trial whose design comes from R, and whose results go back as data frames.
// [[Rcpp::plugins(cpp20)]]
#include <bartbvm/bartbvm.hpp>

#include <Rcpp.h>
#include <cstddef>
#include <string>
#include <vector>

namespace bb = bartbvm;

// `looks` has the columns size, success and futility. `scenarios` has control_rate and treated_rate. Rcpp turns the
// library's exceptions into R's errors.
// [[Rcpp::export]]
Rcpp::List binary_design(const Rcpp::DataFrame& looks, const Rcpp::DataFrame& scenarios) {
  const auto column = [](const Rcpp::DataFrame& table, const char* name) {
    return Rcpp::as<std::vector<double>>(table[name]);
  };
  bb::Design design{.sizes = Rcpp::as<std::vector<int>>(looks["size"])};
  for (const double threshold : column(looks, "success")) design.success.emplace_back(threshold);
  for (const double threshold : column(looks, "futility")) design.futility.emplace_back(threshold);

  const bb::Exact exact(bb::models::Binary{.by_arm = true});
  const std::vector<double> control = column(scenarios, "control_rate");
  const std::vector<double> treated = column(scenarios, "treated_rate");
  std::vector<double> power, expected_size, success, futility;
  std::vector<int> scenario, size;
  for (std::size_t i = 0; i < control.size(); ++i) {
    const bb::Evaluation result =
        bb::evaluate(exact, design, {{"control_rate", control[i]}, {"treated_rate", treated[i]}});
    power.push_back(result.assurance);
    expected_size.push_back(result.expected_size);
    scenario.insert(scenario.end(), design.sizes.size(), static_cast<int>(i) + 1);
    size.insert(size.end(), design.sizes.begin(), design.sizes.end());
    success.insert(success.end(), result.success.begin(), result.success.end());
    futility.insert(futility.end(), result.futility.begin(), result.futility.end());
  }
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("overall") = Rcpp::DataFrame::create(Named("control_rate") = control, Named("treated_rate") = treated,
                                                 Named("power") = power, Named("expected_size") = expected_size),
      Named("by_look") = Rcpp::DataFrame::create(Named("scenario") = scenario, Named("size") = size,
                                                 Named("success") = success, Named("futility") = futility));
}
