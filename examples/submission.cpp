// A children's trial that borrows from adults, with the tables that a regulator asks for. The outcome is a score with
// an sd of 1, and the adults showed a gain of 0.5.
#include <bartbvm/bartbvm.hpp>

#include <boost/math/distributions/normal.hpp>

#include <iostream>

namespace bb = bartbvm;
namespace models = bb::models;

namespace {

// The analysis prior gives this weight to the adults' result, and the rest to a vague law.
models::Normal borrowing(double weight) {
  return {.known_sd = true, .effect_prior = {{weight, 0.5, 0.1}, {1 - weight, 0, 2}}};
}

bb::Simulator simulator(const models::Normal& model) { return bb::Simulator(model, {.precision = 0.001, .seed = 1}); }

}  // namespace

int main() {
  using boost::math::normal;
  const models::Normal model = borrowing(0.5);
  const models::Normal vague{.known_sd = true};
  const bb::DesignPrior prior{{"control_mean", 0}, {"difference", normal{0.4, 0.2}}, {"sd", 1}};
  const bb::Design one_look{.sizes = {80}, .success = {0.975}};
  const bb::Design two_looks{.sizes = {40, 80}, .success = {0.995, 0.975}, .futility = {0.5, 0}, .binding = false};

  // What the prior is worth, before the data and over the outcomes that the design prior expects.
  const auto influence = bb::prior_influence(model, vague, prior, {.size = 80});

  // Suppose that the children gain only 0.3. How much must the adults count for the trial to succeed?
  const auto data =
      models::observed(model, {.patients = 40, .mean = 0, .sd = 1}, {.patients = 40, .mean = 0.3, .sd = 1});
  const auto tipping = bb::tipping_point([&](double weight) { return bb::analyse(borrowing(weight), data); }, one_look,
                                         {.name = "the adults' weight"});

  const bb::Scenarios scenarios{
      .named = {{.name = "As in adults", .effect = 0.5}, {.name = "Half as much", .effect = 0.25}},
      .grid = {{"effect", {-0.25, 0, 0.25, 0.5}}, {"sd", {0.8, 1, 1.5}}},
      .priors = {{"Sceptical", prior.with("difference", normal{0.1, 0.2})}}};
  const auto report =
      bb::write_report("submission.html", simulator(model), prior, {{"One look", one_look}, {"Two looks", two_looks}},
                       {.title = "A trial in children that borrows from adults",
                        .accrual = bb::Accrual{.rate = 4, .delay = 3},
                        .names = {.size = "children", .time = "months", .effect = "gain in score"},
                        .scenarios = scenarios,
                        .estimation_trials = 20'000,
                        .prior_influence = influence,
                        .analyses = {{"No borrowing", simulator(vague)},
                                     {"Weight 0.25", simulator(borrowing(0.25))},
                                     {"Weight 0.75", simulator(borrowing(0.75))}},
                        .tipping_points = {tipping}});
  bb::write_report_files("submission", report);
  std::cout << influence << tipping << "\nWrote submission.html, and its tables in submission/\n";
}
