// A user's own outputs, and the rows of kept trials.
#include <bartbvm/bartbvm.hpp>

#include "report/readers.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

namespace outputs_test {

namespace bb = bartbvm;
using Data = bb::models::SingleArmBinary::Data;
using support::near;
using support::says;

const bb::models::SingleArmBinary model{.reference = 0.2};
const bb::DesignPrior prior{{"rate", 0.3}};
const bb::Design design{.sizes = {10, 30}, .success = {0.99, 0.9}, .futility = {0.4, 0}, .binding = false};

TEST_CASE("an output has the binomial's mean, sd and quantiles") {
  const auto result = bb::simulate(model, {.sizes = {20}, .success = {0.9}}, prior, {.trials = 10'000},
                                   {{"responders", [](const auto& data) { return data.responses; }}});
  const bb::OutputSummary& responders = result.output("responders");
  CHECK_THAT(responders.mean.value, near(6, 0.07));
  CHECK_THAT(responders.sd, near(std::sqrt(4.2), 0.05));
  CHECK_THAT(responders.mean.error, near(std::sqrt(4.2) / 100, 0.001));
  CHECK(responders.quantile(0.5) == bb::Estimate{6, 0});
  CHECK(responders.quantile(0.92).value == 9);
  CHECK_THAT(support::printed(result), says("responders"));
  CHECK_THROWS_WITH(result.output("other"), says("must be one of the outputs: responders"));
  CHECK_THROWS_WITH(responders.quantile(1.5), says("probability = 1.5"));
}

TEST_CASE("a quantile's error is that of a uniform sample") {
  bb::OutputSummary uniform;
  for (int i = 0; i < 10'000; ++i) uniform.values.push_back(i / 1e4);
  CHECK_THAT(uniform.quantile(0.2).error, near(std::sqrt(0.2 * 0.8 / 1e4), 1e-4));
}

TEST_CASE("outputs are of the look where a trial ends, though it goes on past non-binding futility", "[threads]") {
  const auto run = [](int threads) {
    return bb::simulate(
        model, design, prior, {.precision = 0.01, .threads = threads},
        {{"size", [](const Data& data) { return data.enrolled; }},
         {"won", [](const Data&, const bb::TrialEnd& end) { return end.decision == bb::Decision::success; }}});
  };
  const bb::Simulation result = run(1);
  CHECK_THAT(result.output("size").mean.value, near(result.expected_size, 1e-9));
  CHECK_THAT(result.output("won").mean.value, near(result.assurance, 1e-9));
  CHECK(result.output("size").values == run(3).output("size").values);
  CHECK(result.success == bb::simulate(model, design, prior, {.precision = 0.01}).success);
}

TEST_CASE("kept trials give a row for each look, which adds up to the result") {
  const auto result = bb::simulate(model, design, prior, {.trials = 250, .keep_trials = true},
                                   {{"=responders, all", [](const Data& data) { return data.responses; }}});
  const auto rows = readers::read_csv(bb::trials_to_csv(result));
  CHECK_THAT(static_cast<double>(rows.size()), near(250 * result.expected_looks, 1e-6));
  double successes = 0;
  for (const auto& row : rows) {
    const std::string& responders = row.at("'=responders, all");
    CHECK(responders.empty() == (row.at("decision") == "continue"));
    if (responders.empty()) continue;
    successes += row.at("decision") == "success" ? 1 : 0;
    CHECK_THAT(readers::number(row.at("posterior_mean")),
               near((readers::number(responders) + 1) / (readers::number(row.at("size")) + 2) - 0.2, 1e-12));
  }
  CHECK_THAT(successes / 250, near(result.assurance, 1e-12));
  CHECK(rows.back().at("trial") == "250");
}

TEST_CASE("outputs that make no sense are refused, and so are too many kept numbers") {
  const auto one = [](const Data&) { return 1; };
  CHECK_THROWS_WITH(bb::simulate(model, design, prior, {}, {{"a", one}, {"a", one}}), says("outputs[1].name = \"a\""));
  CHECK_THROWS_WITH(
      bb::simulate(model, design, prior, {}, {{"log", [](const Data& data) { return std::log(data.responses); }}}),
      says("the output \"log\" = -inf must be finite"));
  CHECK_THROWS_WITH(bb::simulate(model, design, prior, {.trials = 100'000'000, .keep_trials = true}),
                    says("within 1 GiB"));
  CHECK_THROWS_WITH(bb::trials_to_csv(bb::simulate(model, design, prior, {.trials = 10})), says("keep_trials"));
}

}  // namespace outputs_test
