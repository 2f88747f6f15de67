#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/training.hpp>

#include "support/catch.hpp"
#include "support/scripted.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <span>
#include <stdexcept>
#include <stop_token>
#include <vector>

namespace training_test {

namespace bb = bartbvm;
using support::near;
using support::says;
using support::Scripted;

bb::TrainingTable train(const Scripted& model, const bb::EmulateOptions& options) {
  return bb::train(model, support::normal_trial_prior(), options);
}

TEST_CASE("both estimators of lambda are right, and so are their standard errors") {
  // The posterior sd is jittered by 10%, so that its estimator has noise too.
  const Scripted jittered([](bb::Posterior posterior, const Scripted::Data&, bb::Rng& rng) {
    posterior.sd *= rng.normal(1, 0.1);
    return posterior;
  });
  const auto table = train(jittered, {.sizes = {100}, .points = 200, .replicates = 250});
  double posterior_squares = 0;
  double sampling_squares = 0;
  for (const auto& row : table.rows) {
    const auto& at = row.summaries[0];
    CHECK(at.fits == 250);
    posterior_squares += std::pow((at.lambda.value - 2 * row.point[0]) / at.lambda.error, 2) / 200;
    sampling_squares += std::pow((at.sampling_lambda->value - 2 * row.point[0]) / at.sampling_lambda->error, 2) / 200;
  }
  CHECK_THAT(posterior_squares, near(1, 0.3));
  CHECK_THAT(sampling_squares, near(1, 0.3));
}

struct Backwards {
  void run(std::size_t count, const bb::Task& task, std::span<std::byte> slots) const {
    const std::size_t size = slots.size() / count;
    for (std::size_t i = count; i-- > 0;) task(i, slots.subspan(i * size, size));
  }
};

TEST_CASE("one seed gives the same table on any threads or executor", "[threads]") {
  bb::EmulateOptions options{.sizes = {50, 100}, .points = 7, .replicates = 333, .seed = 4, .threads = 1};
  const auto serial = train(Scripted(), options);
  options.threads = 3;
  CHECK(train(Scripted(), options) == serial);
  options.executor = Backwards{};
  CHECK(train(Scripted(), options) == serial);
  options.seed = 5;
  CHECK(train(Scripted(), options) != serial);
}

TEST_CASE("training reports progress and can be cancelled", "[threads]") {
  std::vector<std::size_t> done;
  bb::EmulateOptions options{.sizes = {50}, .points = 10, .replicates = 300, .threads = 2};
  options.progress = [&](const bb::Progress& progress) { done.push_back(progress.done); };
  train(Scripted(), options);
  CHECK(std::ranges::is_sorted(done));
  CHECK(done.back() == 30);

  std::stop_source source;
  options.stop = source.get_token();
  options.progress = [&](const bb::Progress&) { source.request_stop(); };
  CHECK_THROWS_AS(train(Scripted(), options), bb::Cancelled);
}

// Counts the points that are drawn from it, and asks for a stop at one of them.
struct Interrupting {
  int* drawn;
  int stop_at;
  bb::StopSource* source;

  auto names() const { return std::array{"nuisance", "effect"}; }
  int dimension() const { return 2; }
  void transform(std::span<const double> unit, std::span<double> values) const {
    if (++*drawn == stop_at) source->request_stop();
    values[0] = 1 + unit[0];
    values[1] = unit[1] - 0.5;
  }
};

TEST_CASE("laying the training points can be cancelled") {
  int drawn = 0;
  bb::StopSource source;
  const bb::EmulateOptions options{.sizes = {50}, .points = 1000, .threads = 1, .stop = source.get_token()};
  bb::plan_fits(Scripted(), Interrupting{&drawn, 0, &source}, options);
  const int stop_at = drawn - 900;
  drawn = 0;
  const Interrupting prior{&drawn, stop_at, &source};
  SECTION("in train") { CHECK_THROWS_AS(bb::train(Scripted(), prior, options), bb::Cancelled); }
  SECTION("in plan_fits") { CHECK_THROWS_AS(bb::plan_fits(Scripted(), prior, options), bb::Cancelled); }
  CHECK(drawn == stop_at);
}

TEST_CASE("an exception on a worker thread reaches the caller of train", "[threads]") {
  const Scripted throwing(
      [](const bb::Posterior&, const Scripted::Data&, bb::Rng&) -> bb::Fit { throw std::domain_error("mine"); });
  CHECK_THROWS_AS(train(throwing, {.sizes = {50}, .threads = 3}), std::domain_error);
}

TEST_CASE("failed fits are counted, and too many name the point") {
  bb::EmulateOptions options{.sizes = {50}, .points = 5};
  CHECK_THROWS_WITH(train(support::failing(0.05), options), says("training point ") && says("(nuisance = ") &&
                                                                says("bad luck") && says("allowed_failures = 0.01"));
  options.allowed_failures = 0.1;
  for (const auto& row : train(support::failing(0.05), options).rows) {
    CHECK(row.summaries[0].fits + row.summaries[0].failures == 1000);
    CHECK_THAT(row.summaries[0].failures, near(50, 25));
    CHECK_THAT(row.summaries[0].lambda.value, near(2 * row.point[0], 1e-12));
  }
  options.allowed_failures = 1;
  CHECK_THROWS_WITH(train(support::failing(1), options), says("under two"));
}

TEST_CASE("bad training options are refused") {
  const auto run = [](const bb::EmulateOptions& options) { return train(Scripted(), options); };
  CHECK_THROWS_WITH(run({}), says("sizes.size() = 0"));
  CHECK_THROWS_WITH(run({.sizes = std::vector(33, 1)}), says("sizes.size() = 33"));
  CHECK_THROWS_WITH(run({.sizes = {50, 50}}), says("sizes[1] = 50 must be above sizes[0] = 50"));
  CHECK_THROWS_WITH(run({.sizes = {-5}}), says("sizes[0] = -5"));
  CHECK_THROWS_WITH(run({.sizes = {50}, .points = 1}), says("points = 1"));
  CHECK_THROWS_WITH(run({.sizes = {50}, .replicates = 1}), says("replicates = 1"));
  CHECK_THROWS_WITH(run({.sizes = {50}, .threads = -1}), says("threads = -1"));
  CHECK_THROWS_WITH(run({.sizes = {50, 99}, .estimator = bb::LambdaEstimator::sampling_sd}), says("one training size"));
}

TEST_CASE("the z value stays finite and ordered where a tail rounds to 0 or 1") {
  const auto z_of = [](const bb::Posterior& posterior, double margin) {
    return bb::detail::z_value("test", posterior, margin);
  };
  const bb::Posterior normal{0, 2, [](double x) { return std::erfc(x / std::sqrt(8)) / 2; }};
  for (const double z : {-400.0, -9.0, -7.1, -1.0, 6.0, 7.1, 11.2, 50.0})
    CHECK_THAT(z_of(normal, -2 * z), near(z, 1e-4 * std::abs(z)));

  const bb::Posterior exponential{1, 1, [](double x) { return x < 0 ? 1 : std::exp(-x); }};
  CHECK_THAT(z_of(exponential, 10), near(-3.9139, 1e-4));
  CHECK(z_of(exponential, 40) < -7);
  CHECK(z_of(exponential, 80) < z_of(exponential, 40));
  CHECK(z_of(exponential, -0.1) >= 7);  // certain, though only 1.1 sds from the mean
  CHECK(std::isfinite(z_of(exponential, -0.1)));

  const bb::Posterior counted{0, 1, [](double x) { return std::round(500 * std::erfc(x / std::sqrt(2))) / 1000; }};
  // Its last value short of 1 is Φ(3.09), which it gives out to 3.29 sds: at worst, 4 × 3.09 / 3.29 = 3.76.
  CHECK_THAT(bb::detail::z_value("test", counted, -4, bb::detail::ZUse::moments), near(4, 0.25));

  CHECK_THROWS_WITH(z_of({0, 1, [](double) { return 1.5; }}, 0), says("tail(0) = 1.5 must lie in [0, 1]"));
  CHECK_THROWS_WITH(z_of({2, 1, [](double x) { return bb::detail::normal_cdf(x - 2); }}, 0),
                    says("tail(x) is P(effect > x)"));
  // A very skewed posterior may have nearly all its mass on the other side of the margin from its mean.
  CHECK(z_of({2, 10, [](double x) { return x < -1 ? 1 : x < 59 ? 0.05 : 0; }}, 0) < -1);
}

}  // namespace training_test
