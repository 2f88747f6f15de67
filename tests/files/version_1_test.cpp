// The files in data/ were saved by release 0.1.0. Every later release must read them, so they are never rewritten.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/emulator/detail/surfaces.hpp>
#include <bartbvm/files/detail/saved_run.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"
#include "support/quadratic.hpp"

#include <boost/math/distributions/hyperexponential.hpp>

#include <array>
#include <cstddef>
#include <filesystem>
#include <stdexcept>

namespace version_1_test {

using namespace bartbvm;
using namespace files;
using support::near;

// The trees are evaluated in float, and CPUs round differently.
constexpr double tolerance = 1e-5;

TEST_CASE("Version 1 emulators predict what they did when saved") {
  const Emulator corrected = load_emulator(fixture("v1_corrected.emulator"), Trial{});
  CHECK(corrected.corrected());
  CHECK_THAT(corrected.lambda({1, 0.2}), near(2, 0.01));  // the truth
  CHECK_THAT(corrected.lambda_interval({1, 0.2}).lower, near(1.9990201, tolerance));
  CHECK_THAT(corrected.lambda_interval({1, 0.2}).upper, near(2.0020981, tolerance));
  CHECK_THAT(corrected.importance()[0], near(0.9999856, tolerance));
  const std::array saved{0.6934258, 0.6931472, 0.0266014, 0.0050589, -0.0300773, -0.0170732};
  const Eigen::MatrixXd responses =
      state_of(corrected).predict(Eigen::RowVector2d(1, 0.2), Eigen::VectorXd::Constant(1, 0.2), 1).responses;
  for (std::size_t k = 0; k < saved.size(); ++k) CHECK_THAT(responses(Eigen::Index(k)), near(saved[k], tolerance));

  const Evaluation result = evaluate(corrected, {.sizes = {150, 250}, .success = {0.99, 0.95}}, prior());
  CHECK_THAT(result.assurance, near(0.4798337, tolerance));
  CHECK(result.warnings.back().kind == Warning::Kind::not_measured);

  const Emulator plain = load_emulator(fixture("v1_plain.emulator"), Trial{});
  CHECK(state_of(plain).estimator == LambdaEstimator::sampling_sd);
  CHECK_THAT(plain.lambda({1, 0.2}), near(2.1947344, tolerance));
  CHECK_THAT(plain.lambda_interval({1, 0.2}).upper, near(2.5896980, tolerance));

  const Emulator own = load_emulator(fixture("v1_own_regressor.emulator"), Trial{}, support::Quadratic{});
  CHECK_THAT(own.lambda({1, 0.2}), near(2, 0.01));
}

TEST_CASE("A version 1 table loads") {
  const TrainingTable table = load_table(fixture("v1.table"));
  CHECK(table == load_table(fixture("v1_corrected.emulator")));
  CHECK(table.sizes == std::vector{100, 300});
  REQUIRE(table.rows.size() == 6);
  for (const TrainingRow& row : table.rows) CHECK_THAT(row.summaries[1].lambda.value, near(2 * row.point[0], 1e-12));
}

TEST_CASE("Version 1 files keep their optional lines") {
  const Emulator emulator = load_emulator(fixture("v1_extended.emulator"), DescribedTrial{});
  CHECK_THAT(emulator.lambda({1, 0.2}), near(1.9965625, tolerance));
  EmulateOptions options = small_run();
  options.points = 6;
  options.replicates = 150;
  const Scratch scratch;
  const std::filesystem::path finished = scratch.holding(contents_of(fixture("v1_extended.checkpoint")));
  for (const TrainingTable& table : {emulator.table(), train(DescribedTrial{}, prior(), options, {.path = finished})}) {
    CHECK(table.model == DescribedTrial{}.describe());
    CHECK(table.extensions == std::vector{2});
    const ZSummary last = table.rows.at(5).summaries.at(1).z.value_or(ZSummary{});
    CHECK_THAT(last.pivot.value_or(detail::Pivot{}).mean, near(-0.0655772, tolerance));
    CHECK_THAT(last.correlation.value_or(0), near(0.5827612, tolerance));
  }
}

struct WholeCohorts : Trial {
  // NOLINTNEXTLINE(bugprone-derived-method-shadowing-base-method): models are not polymorphic
  void accrue(Data& data, int count, Point truth, Rng& rng) const {
    if (data.patients > 0 && count != 200) throw std::invalid_argument("only from 100 to 300");
    Trial::accrue(data, count, truth, rng);
  }
};

TEST_CASE("A version 1 checkpoint resumes, and version 1 shards merge") {
  const Scratch scratch;
  EmulateOptions options = small_run();
  options.points = 3;
  options.replicates = 250;
  // Version 1 analysed no sizes between, and this model draws a cohort at a time. So its run is repeated as one whose
  // model takes no others.
  const TrainingTable fresh = train(WholeCohorts{}, prior(), options);
  const std::filesystem::path unfinished = scratch.holding(contents_of(fixture("v1.checkpoint")));
  for (const TrainingTable& table :
       {train(Trial{}, prior(), options, {.path = unfinished}),
        merge_shards(Trial{}, prior(), options, {fixture("v1_0.shard"), fixture("v1_1.shard")}).table()}) {
    for (std::size_t i = 0; i < fresh.rows.size(); ++i) {
      for (std::size_t s = 0; s < 2; ++s) {
        const TrainingSummary& found = table.rows[i].summaries[s];
        const TrainingSummary& expected = fresh.rows[i].summaries[s];
        CHECK(found.fits == 250);
        CHECK_THAT(found.sampling_lambda->value, near(expected.sampling_lambda->value, 1e-9));
        CHECK_THAT(found.z->mean, near(expected.z->mean, 1e-9));
        CHECK_THAT(found.z->sd, near(expected.z->sd, 1e-9));
      }
    }
  }
}

TEST_CASE("A version 1 checkpoint resumes though it does not name its prior's arguments") {
  const Scratch scratch;
  const std::filesystem::path path = scratch.holding(contents_of(fixture("v1_unnamed_arguments.checkpoint")));
  REQUIRE_THAT(contents_of(path), support::says("hyperexponential(...)"));
  const EmulateOptions options{.sizes = {100}, .points = 2, .replicates = 2};
  const auto with_rate = [](double rate) {
    return prior().with("sigma", truncated(boost::math::hyperexponential{{0.2, 0.8}, {1.0, rate}}, 0.5, 2));
  };
  CHECK_THROWS_WITH(train(Trial{}, with_rate(4), options, {.path = path}), support::says("another run"));
  CHECK(train(Trial{}, with_rate(3), options, {.path = path}).rows.size() == 2);
}

TEST_CASE("The fuzzer starts from files that load") {
  const auto seed = [](const std::string& name) { return fixture("../../fuzz/saved_seeds/" + name); };
  CHECK(!load_emulator(seed("plain.emulator"), Trial{}).corrected());
  CHECK(load_emulator(seed("corrected.emulator"), Trial{}).corrected());
  CHECK(detail::has_pivots(load_emulator(seed("pivots.emulator"), Trial{}).table()));
  CHECK(load_table(seed("two_sizes.table")).rows.size() == 2);
  for (const char* name : {"run.checkpoint", "pivots.checkpoint", "run.shard"}) {
    CHECK(detail::parse_run(name, contents_of(seed(name))).blocks_done() > 0);
  }
}

}  // namespace version_1_test
