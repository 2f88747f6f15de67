#include <bartbvm/bartbvm.hpp>
#include <bartbvm/core/detail/normal.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"
#include "support/quadratic.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <stop_token>
#include <string>
#include <vector>

namespace precision_test {

namespace bb = bartbvm;
using files::prior;
using support::says;

const files::Trial sceptical{.prior_precision = 30};

bb::EmulateOptions to_precision(double precision) {
  return {.sizes = {100, 200},
          .points = 12,
          .replicates = 100,
          .seed = 3,
          .threads = 1,
          .regressor = support::Quadratic{},
          .precision = precision};
}

TEST_CASE("a probability varies over seeds by about the precision, and its interval covers the truth") {
  const double exact = bb::detail::normal_cdf(-0.3 * std::sqrt((37.5 + 30) / 37.5));
  bb::EmulateOptions options = to_precision(0.008);
  constexpr int seeds = 16;
  double squares = 0;
  int covered = 0;
  for (options.seed = 1; options.seed <= std::uint64_t{seeds}; ++options.seed) {
    const auto emulator = bb::emulate(sceptical, prior(), options);
    CHECK(emulator.table().precision_reached.value_or(1) <= 0.008);
    const auto result =
        bb::evaluate(emulator, {.sizes = {150}, .success = {bb::z(0.3)}}, {{"sigma", 1}, {"effect", 0}});
    squares += std::pow(result.assurance - exact, 2) / seeds;
    covered += result.interval(&bb::Characteristics::assurance).contains(exact) ? 1 : 0;
  }
  CHECK_THAT(std::sqrt(squares), support::near(0.008, 0.004));
  CHECK(covered >= seeds - 2);
}

TEST_CASE("the added points lie on the prior and on the margin") {
  const auto table = bb::train(sceptical, prior(), to_precision(0.005));
  const auto on_margin = std::ranges::count(table.rows, 0.0, &bb::TrainingRow::effect);
  CHECK(table.rows.size() >= 64);  // (0.4 / 0.005)² trials
  CHECK(on_margin > std::ssize(table.rows) / 3);
  CHECK(on_margin < std::ssize(table.rows) - 12);
}

TEST_CASE("a cap that is reached first is said") {
  bb::EmulateOptions options = to_precision(0.001);
  options.most_trials = 3000;
  const auto emulator = bb::emulate(sceptical, prior(), options);
  CHECK(emulator.table().rows.size() == 30);
  const auto result = bb::evaluate(emulator, {.sizes = {150}, .success = {0.9}}, prior(), {.intervals = false});
  REQUIRE(result.warnings.size() == 1);
  CHECK(result.warnings[0].kind == bb::Warning::Kind::imprecise);
  CHECK(result.warnings[0].error > 0.003);
  CHECK_THAT(result.warnings[0].message, says("precision = 0.001") && says("most_trials"));
}

TEST_CASE("a checkpoint that met its cap goes on under a higher one, and then takes more points") {
  const files::Scratch scratch;
  bb::EmulateOptions options = to_precision(0.002);
  options.most_trials = 20'000;  // 200 replicates, where the precision alone would ask for 300
  const std::size_t capped = bb::train(sceptical, prior(), options, {.path = scratch / "run"}).rows.size();
  options.most_trials = 200'000;
  const bb::TrainingTable whole = bb::train(sceptical, prior(), options, {.path = scratch / "run"});
  CHECK(whole.rows.size() > capped);
  CHECK(whole.precision_reached <= 0.002);
  options.points = 400;
  CHECK(bb::train(sceptical, prior(), options, {.path = scratch / "run", .extend = true}).rows.size() >=
        whole.rows.size() + 388);
}

TEST_CASE("training to a precision gives one table on any threads, after a stop, and from shards", "[threads]") {
  const files::Scratch scratch;
  bb::EmulateOptions options = to_precision(0.008);
  bb::TrainingTable whole = bb::train(sceptical, prior(), options);
  // The first round has 25 points, and some seeds need no second.
  while (whole.rows.size() == 25 && ++options.seed < 30) whole = bb::train(sceptical, prior(), options);
  REQUIRE(whole.rows.size() > 25);
  CHECK(bb::emulate(sceptical, prior(), options).table() == whole);

  std::stop_source stop;
  bb::EmulateOptions stopped = options;
  stopped.threads = 3;
  CHECK(bb::train(sceptical, prior(), stopped) == whole);
  stopped.stop = stop.get_token();
  stopped.progress = [&](const bb::Progress& progress) {
    if (progress.done > 25) stop.request_stop();
  };
  CHECK_THROWS_AS(bb::train(sceptical, prior(), stopped, {.path = scratch / "run"}), bb::Cancelled);
  CHECK(bb::train(sceptical, prior(), options, {.path = scratch / "run"}) == whole);

  std::vector<std::filesystem::path> shards;
  for (int index = 0; index < 3; ++index) {
    shards.push_back(scratch / std::to_string(index));
    bb::train_shard(sceptical, prior(), options, {index, 3}, {.path = shards.back()});
  }
  CHECK(bb::merge_shards(sceptical, prior(), options, shards).table() == whole);
}

TEST_CASE("a precision or a cap that makes no sense is refused") {
  for (const double precision : {0.0, -0.01, 2.0, std::numeric_limits<double>::quiet_NaN()})
    CHECK_THROWS_WITH(bb::train(sceptical, prior(), to_precision(precision)), says("train: precision = "));
  bb::EmulateOptions options = to_precision(0.01);
  options.most_trials = 0;
  CHECK_THROWS_WITH(bb::train(sceptical, prior(), options), says("most_trials = 0"));
}

}  // namespace precision_test
