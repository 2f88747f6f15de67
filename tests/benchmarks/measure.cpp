// Our side of the benchmarks. Prints "name value" lines for run.sh: seconds, or megabytes where the name says so.
#include <bartbvm/bartbvm.hpp>

#include "bart/regression_sets.hpp"
#include "benchmarks/arms.hpp"
#include "benchmarks/clock.hpp"
#include "benchmarks/engines.hpp"
#include "benchmarks/timed.hpp"
#include "benchmarks/work.hpp"
#include "support/paper.hpp"

#include <Eigen/Core>

#include <cstdint>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <utility>
#include <vector>

namespace {

namespace bb = bartbvm;
using benchmark::even_looks;
using benchmark::report;
using benchmark::seconds;
using benchmark::Survival;

// For one of the drifts.
double stopping_time(const bb::Design& design, const std::vector<double>& drifts) {
  const auto all = [&] {
    double sum = 0;
    for (const double drift : drifts) sum += bb::stopping(design, {.effect = drift, .lambda = 1}).power;
    return sum;
  };
  return seconds(all) / static_cast<double>(drifts.size());
}

double simulated(std::int64_t trials, int threads = 1) {
  return bb::simulate(Survival{}, support::d1(), support::survival_prior(), {.trials = trials, .threads = threads})
      .assurance;
}

double trained(int replicates, int threads = 1) {
  return bb::train(Survival{}, support::survival_prior(),
                   {.sizes = {350}, .replicates = replicates, .threads = threads})
      .rows[0]
      .effect;
}

// The paper's section 4, from simulation to both designs with intervals, with the authors' one long chain, of
// which 100 draws are kept.
double study() {
  const bb::DesignPrior prior = support::survival_prior();
  const bb::SoftBart one_chain{.chains = 1, .burn_in = 2500, .draws = 2500};
  const auto emulator = bb::emulate(Survival{}, prior, {.sizes = {350}, .threads = 1, .regressor = one_chain});
  const auto prepared = bb::prepare(emulator, prior, {.threads = 1});
  const bb::EvaluateOptions options{.intervals = true, .threads = 1};
  return bb::evaluate(prepared, support::d1(), options).assurance +
         bb::evaluate(prepared, support::d2(), options).assurance;
}

bb::SoftBartFit forest_of(const support::RegressionSet& set) {
  return bb::fit_soft_bart(set.x, set.y, {.chains = 1, .threads = 1});
}

Eigen::MatrixXd unit_rows(Eigen::Index rows, Eigen::Index columns) {
  bb::Rng rng;
  Eigen::MatrixXd x(rows, columns);
  for (Eigen::Index i = 0; i < x.size(); ++i) x(i) = rng.uniform();
  return x;
}

void mcmc_speed() {
  bb::Rng rng;
  const Survival::Data data = benchmark::one_trial();
  const auto effective_draws = [&] {
    return bb::sample_posterior(Survival{}, data, rng, {.chains = 2, .burn_in = 200, .draws = 3000})
        .effect_summary.effective_size;
  };
  double mean = 0;
  for (int run = 0; run < 20; ++run) mean += effective_draws() / 20;
  report("effective_draw", seconds(effective_draws) / mean);
}

// The search of examples/optimal_design.cpp, with its `prepare`, over the training of its emulator.
double search_share() {
  const bb::DesignPrior prior = support::survival_prior();
  const auto training = [&] { return bb::emulate(Survival{}, prior, {.sizes = {350}, .threads = 1}); };
  const bb::Emulator emulator = training();
  const auto search = [&] {
    const auto prepared = bb::prepare(emulator, prior, {.threads = 1});
    return bb::optimal_design(prepared, {.type_one_error = bb::type_one_error(prepared, support::d1()).value,
                                         .assurance = bb::evaluate(prepared, support::d1()).assurance,
                                         .smallest = 200,
                                         .largest = 700,
                                         .binding = false,
                                         .threads = 1})
        .evaluation.expected_size;
  };
  return benchmark::ratio(search, [&] { return training().table().rows[0].effect; });
}

void speed() {
  report("study", seconds(study));
  report("ppseq", seconds(benchmark::ppseq_grid));
  report("simon", seconds([] { return benchmark::simon_sizes()[0]; }));
  for (const auto& [name, design] : benchmark::designs()) report(name, stopping_time(design, benchmark::drifts()));
  const bb::Design five = even_looks(5);
  report("spend", seconds([&] { return bb::spend(five, bb::obrien_fleming(0.025)).success[4].z(); }));

  const bb::Design d1 = support::d1();
  for (const auto& [name, sizes] : {std::pair{"plain", std::vector{350}}, {"corrected", std::vector{350, 700}}}) {
    const auto prepared = benchmark::prepared_survival(sizes);
    report(name, seconds([&] { return bb::evaluate(prepared, d1).assurance; }));
  }

  const auto small = support::regression_set("log_lambda");
  const auto friedman = support::regression_set("friedman");
  report("fit_small", seconds([&] { return forest_of(small).r_hat(); }));
  report("fit_friedman", seconds([&] { return forest_of(friedman).r_hat(); }));
  const auto forest = forest_of(small);
  const Eigen::MatrixXd rows = unit_rows(1000, 6);
  report("predict", seconds([&] { return forest.predict(rows)[0]; }));

  report("trial", seconds([] { return simulated(20'000); }) / 20'000);
  report("delayed_effect", seconds([] { return benchmark::delayed_effect_power(10'000); }) / 10'000);
  benchmark::report_arms_speed();
  mcmc_speed();
}

// The survival model, with as many periods as make this many analysis parameters.
double trial_time(int parameters) {
  Survival model{.cuts = {}, .dropout = bb::models::Dropout::none};
  for (int j = 1; j + 1 < parameters; ++j) model.cuts.push_back(28.0 * j / (parameters - 1));
  std::vector<bb::PriorEntry> entries;
  for (const std::string& name : model.parameters()) entries.emplace_back(name, name == "beta" ? 0.26 : 0.05);
  const bb::Design one_look{.sizes = {700}, .success = {0.975}};
  return seconds([&] { return bb::simulate(model, one_look, entries, {.trials = 500, .threads = 1}).assurance; }) / 500;
}

// The time of one run at ten times the size, in runs at the first size.
double tenfold(const std::function<double(int)>& work) {
  const auto ten_small = [&] {
    double sum = 0;
    for (int run = 0; run < 10; ++run) sum += work(1);
    return sum;
  };
  return 10 * benchmark::ratio([&] { return work(10); }, ten_small);
}

double two_threads(const std::function<double(int)>& work) {
  return benchmark::ratio([&] { return work(1); }, [&] { return work(2); }, benchmark::wall_clock);
}

void growth() {
  report("search", search_share());
  report("robust", benchmark::robust_against_simulation());
  report("calibration", benchmark::calibration_against_simulation());
  report("goldilocks", benchmark::goldilocks_against_ordinary());
  benchmark::report_growth_in_patients();
  benchmark::report_growth_in_arms();
  report("threads_simulate", two_threads([](int threads) { return simulated(200'000, threads); }));
  report("threads_train", two_threads([](int threads) { return trained(5000, threads); }));
  report("tenfold_points", tenfold([](int times) {
           const bb::EmulateOptions options{.sizes = {350}, .points = 60 * times, .threads = 1};
           return bb::emulate(Survival{}, support::survival_prior(), options).table().rows[0].effect;
         }));
  report("tenfold_replicates", tenfold([](int times) { return trained(500 * times); }));
  report("tenfold_trials", tenfold([](int times) { return simulated(20'000LL * times); }));
  const auto forest = forest_of(support::regression_set("log_lambda"));
  const Eigen::MatrixXd few = unit_rows(2048, 6);
  const Eigen::MatrixXd many = unit_rows(20'480, 6);
  report("tenfold_rows", tenfold([&](int times) { return forest.predict(times == 1 ? few : many)[0]; }));
  for (const int looks : {1, 3, 10, 50, 200})
    report("looks_" + std::to_string(looks), stopping_time(even_looks(looks), {0.26 / 2.3}));
  for (const int parameters : {2, 5, 10, 25})
    report("parameters_" + std::to_string(parameters), trial_time(parameters));
}

// A million rows with intervals from the default 10,000 draws would take minutes. Memory does not grow with time, so
// the draws are thinned.
double million_rows() {
  const auto set = support::regression_set("log_lambda");
  return bb::fit_soft_bart(set.x, set.y, {.kept = 400}).intervals(unit_rows(1'000'000, 6)).upper[0];
}

}  // namespace

int main(int count, char** arguments) {
  // A process has one peak of memory, so each of these runs in its own.
  const std::map<std::string, benchmark::Work> memory_jobs{{"study", study},
                                                           {"replicates_1", [] { return trained(7000, 0); }},
                                                           {"replicates_10", [] { return trained(70'000, 0); }},
                                                           {"trials_1", [] { return simulated(500'000, 0); }},
                                                           {"trials_10", [] { return simulated(5'000'000, 0); }},
                                                           {"rows", million_rows}};
  const std::string job = count == 2 ? arguments[1] : "";
  if (job == "answers") {
    benchmark::print_answers();
  } else if (job == "speed") {
    speed();
  } else if (job == "growth") {
    growth();
  } else if (memory_jobs.contains(job)) {
    benchmark::run(memory_jobs.at(job));
    constexpr double input_of_rows = 48;
    report("megabytes_" + job, benchmark::peak_megabytes() - (job == "rows" ? input_of_rows : 0));
  } else {
    std::cerr << "Run tests/benchmarks/run.sh instead.\n";
    return 2;
  }
}
