#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/table_facts.hpp>
#include <bartbvm/files/detail/saved_run.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"

#include <algorithm>
#include <csignal>
#include <filesystem>
#include <stop_token>
#include <string>
#include <sys/wait.h>
#include <unistd.h>
#include <vector>

namespace checkpoint_test {

using namespace bartbvm;
using namespace files;
using support::says;

// Some fits fail, so that failures are saved and merged too.
const Trial model{.failure_chance = 0.001};
constexpr int sizes = 5;  // analysed, from 100 to 300
// By these a run chooses its sizes, and recognises its model.
constexpr int replay_fits = 2 * 3 + 4 * (sizes + 2) + 16 * sizes;
constexpr int accrual_fits = 4;  // by which the first block checks that accrue adds to its data

EmulateOptions run_of(int points, int replicates, int threads = 1) {
  EmulateOptions options = small_run();
  options.points = points;
  options.replicates = replicates;
  options.threads = threads;
  options.allowed_failures = 0.05;
  return options;
}

Trial counting(int& fits) {
  Trial counted = model;
  counted.before_fit = [&fits] { ++fits; };
  return counted;
}

std::vector<std::filesystem::path> shards_of(const Scratch& scratch, const EmulateOptions& options, int count,
                                             bool extend = false, const Trial& trial = model) {
  std::vector<std::filesystem::path> paths;
  for (int index = 0; index < count; ++index) {
    paths.push_back(scratch / (std::to_string(index) + "of" + std::to_string(count)));
    train_shard(trial, prior(), options, {index, count}, {.path = paths.back(), .extend = extend});
  }
  return paths;
}

TEST_CASE("A run killed again and again resumes to the same bits") {
  const Scratch scratch;
  const EmulateOptions options = run_of(4, 350);
  const Checkpoint checkpoint{.path = scratch / "run", .seconds = 0};
  for (const int fatal_fit : {replay_fits + 25 * sizes, replay_fits + 225 * sizes, replay_fits + 375 * sizes}) {
    const pid_t child = ::fork();
    REQUIRE(child >= 0);
    if (child == 0) {
      Trial doomed = model;
      doomed.before_fit = [left = fatal_fit]() mutable {
        if (--left == 0) std::raise(SIGKILL);
      };
      try {
        train(doomed, prior(), options, checkpoint);
      } catch (...) {
        ::_exit(1);
      }
      ::_exit(0);
    }
    int status = 0;
    ::waitpid(child, &status, 0);
    REQUIRE((WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
  }
  int fits = 0;
  const TrainingTable resumed = train(counting(fits), prior(), options, checkpoint);
  CHECK(resumed == train(model, prior(), options));
  CHECK(fits == replay_fits + sizes * (4 * 350 - 550));  // the children finished 0, 200 and 350 replicates

  fits = 0;
  CHECK(emulate(counting(fits), prior(), options, checkpoint).table() == resumed);
  CHECK(fits == replay_fits);
}

TEST_CASE("A stopped run keeps its work, and resumes on other threads", "[threads]") {
  const Scratch scratch;
  std::stop_source stop;
  EmulateOptions options = run_of(8, 350, 3);
  options.stop = stop.get_token();
  options.progress = [&](const Progress& progress) {
    if (progress.done >= 10) stop.request_stop();
  };
  CHECK_THROWS_AS(train(model, prior(), options, {.path = scratch / "run"}), Cancelled);
  CHECK(detail::parse_run("run", contents_of(scratch / "run")).blocks_done() >= 10);
  CHECK(train(model, prior(), run_of(8, 350, 2), {.path = scratch / "run"}) == train(model, prior(), run_of(8, 350)));
}

TEST_CASE("Shards merge to the bits of one run") {
  const Scratch scratch;
  const EmulateOptions options = run_of(4, 350);
  const Emulator whole = emulate(model, prior(), options);
  CHECK(detail::fit_counts(whole.table()).failures > 0);
  for (const int count : {1, 2, 3, 18}) {  // whole points, split points, and more shards than blocks
    int fits = 0;
    auto paths = shards_of(scratch, options, count, false, counting(fits));
    CHECK(fits == count * replay_fits + accrual_fits + sizes * 4 * 350);
    std::ranges::reverse(paths);
    const Emulator merged = merge_shards(model, prior(), options, paths);
    CHECK(merged.table() == whole.table());
    CHECK(merged.lambda({1, 0.2}) == whole.lambda({1, 0.2}));
  }
}

TEST_CASE("Missing, repeated, unfinished and mismatched shards are refused") {
  const Scratch scratch;
  const EmulateOptions options = run_of(4, 200);
  const auto paths = shards_of(scratch, options, 3);
  const auto merge_with = [&](const std::filesystem::path& last) {
    merge_shards(model, prior(), options, {paths[0], paths[1], last});
  };
  const auto third = [&](const Trial& trial, const EmulateOptions& other, Shard shard = {2, 3}) {
    std::filesystem::remove(scratch / "third");
    train_shard(trial, prior(), other, shard, {.path = scratch / "third"});
    return scratch / "third";
  };
  CHECK_THROWS_WITH(merge_shards(model, prior(), options, {}), says("at least one shard"));
  CHECK_THROWS_WITH(merge_shards(model, prior(), options, {paths[1]}), says("2 of the 3 shards are missing: 0, 2"));
  CHECK_THROWS_WITH(merge_with(scratch.holding(contents_of(paths[1]))), says("shard 1 is repeated"));
  CHECK_THROWS_WITH(merge_with(third(model, options, {2, 4})), says("shard.count = 4"));
  CHECK_THROWS_WITH(merge_with(third(model, run_of(4, 300))), says("replicates = 300"));
  CHECK_THROWS_WITH(merge_with(third(model, run_of(5, 200))), says("points = 5"));
  CHECK_THROWS_WITH(merge_with(third(Trial{.prior_precision = 0.01}, options)), says("the model or its settings"));
  EmulateOptions other = options;
  other.seed = 8;
  CHECK_THROWS_WITH(merge_with(third(model, other)), says("seed = 8"));

  std::stop_source stop;
  other = options;
  other.stop = stop.get_token();
  other.progress = [&](const Progress&) { stop.request_stop(); };
  CHECK_THROWS_AS(third(model, other), Cancelled);
  CHECK_THROWS_WITH(merge_with(scratch / "third"), says("shard 2 is unfinished, with 1 of its 2 blocks"));
  CHECK_THROWS_WITH(third(model, options, {3, 3}), says("shard.index = 3 must lie in [0, 2]"));
}

TEST_CASE("More replicates give the bits of one longer run") {
  const Scratch scratch;
  const Checkpoint growing{.path = scratch / "run", .extend = true};
  CHECK_THROWS_WITH(train(model, prior(), run_of(3, 50), growing), says("no such file to extend"));
  int before = 50;
  train(model, prior(), run_of(3, before), {.path = growing.path});
  for (const int replicates : {70, 200, 330, 500}) {
    int fits = 0;
    const EmulateOptions options = run_of(3, replicates);
    CHECK(train(counting(fits), prior(), options, growing) == train(model, prior(), options));
    CHECK(fits == replay_fits + (before < 100 ? accrual_fits : 0) + sizes * 3 * (replicates - before / 100 * 100));
    before = replicates;
  }
  CHECK_THROWS_WITH(train(model, prior(), run_of(3, 400), growing), says("can only grow"));
  CHECK_THROWS_WITH(train(model, prior(), run_of(3, 600), {.path = growing.path}), says("Set checkpoint.extend"));
}

TEST_CASE("More points keep the old rows, in one run or in shards") {
  const Scratch scratch;
  const TrainingTable first = train(model, prior(), run_of(4, 150), {.path = scratch / "run"});
  const TrainingTable more = train(model, prior(), run_of(5, 150), {.path = scratch / "run", .extend = true});
  REQUIRE(more.rows.size() == 5);
  CHECK(std::equal(first.rows.begin(), first.rows.end(), more.rows.begin()));
  const TrainingTable most = train(model, prior(), run_of(9, 320), {.path = scratch / "run", .extend = true});
  CHECK(most.extensions == std::vector{1, 4});
  save(most, scratch / "table");
  CHECK(load_table(scratch / "table") == most);
  for (std::size_t i = 0; i < most.rows.size(); ++i) {
    const TrainingRow& row = most.rows[i];
    CHECK(std::ranges::count(most.rows, row.point, &TrainingRow::point) == 1);
    CHECK((most.box[0].contains(row.point[0]) && most.box[1].contains(row.point[1])));
    CHECK_THAT(row.summaries[0].lambda.value, support::near(2 * row.point[0], 1e-12));
  }

  shards_of(scratch, run_of(4, 150), 3);
  shards_of(scratch, run_of(5, 150), 3, true);
  CHECK(merge_shards(model, prior(), run_of(9, 320), shards_of(scratch, run_of(9, 320), 3, true)).table() == most);
}

TEST_CASE("Doubling the points along one parameter repeats none") {
  const Scratch scratch;
  EmulateOptions options = run_of(10, 2);
  options.box = {{"effect", {0, 1}}};
  const DesignPrior one = prior().with("sigma", 1.0);
  train(Trial{}, one, options, {.path = scratch / "run"});
  options.points = 20;
  std::vector<double> effects;
  for (const TrainingRow& row : train(Trial{}, one, options, {.path = scratch / "run", .extend = true}).rows) {
    effects.push_back(row.effect);
  }
  std::ranges::sort(effects);
  for (std::size_t i = 1; i < 20; ++i) CHECK(effects.at(i) - effects[i - 1] > 0.024);  // half a step of the new grid
}

TEST_CASE("Another run's checkpoint is refused, and left as it was") {
  const Scratch scratch;
  const Checkpoint checkpoint{.path = scratch / "run"};
  const EmulateOptions options = run_of(3, 100);
  train(model, prior(), options, checkpoint);
  const std::string before = contents_of(checkpoint.path);
  const auto resume_with = [&](void (*change)(EmulateOptions&)) {
    EmulateOptions changed = options;
    change(changed);
    train(model, prior(), changed, checkpoint);
  };
  CHECK_THROWS_WITH(resume_with([](EmulateOptions& o) { o.sizes = {100}; }), says("sizes = {100, 300}"));
  CHECK_THROWS_WITH(resume_with([](EmulateOptions& o) { o.margin = 0.1; }), says("margin = 0"));
  CHECK_THROWS_WITH(resume_with([](EmulateOptions& o) { o.box[0] = {"sigma", {0.6, 1.4}}; }), says("the box"));
  CHECK_THROWS_WITH(train(model, prior().with("sigma", 1.0), options, checkpoint), says("the prior"));
  CHECK_THROWS_WITH(train(Trial{.effect_scale = 2}, prior(), options, checkpoint), says("true_effect"));
  CHECK_THROWS_WITH(train_shard(model, prior(), options, {0, 2}, checkpoint), says("shard = 0 of 1"));
  CHECK(contents_of(checkpoint.path) == before);

  CHECK_THROWS_WITH(train(model, prior(), options, {.path = scratch.holding(before.substr(0, 900))}),
                    says("truncated"));
  CHECK_THROWS_WITH(train(model, prior(), options, {.path = scratch.holding("my notes\n")}), says("did not save"));
  CHECK(contents_of(scratch / "given") == "my notes\n");
  CHECK_THROWS_WITH(
      train(model, prior(), options, {.path = scratch.holding(resealed(replaced(before, "sums 1", "sums 0")))}),
      says("repeated"));
}

TEST_CASE("A path that cannot be written, or a hopeless model, stops a run at once") {
  const Scratch scratch;
  int fits = 0;
  CHECK_THROWS_WITH(train(counting(fits), prior(), small_run(), {.path = scratch / "no/run"}), says("cannot write"));
  CHECK(fits == replay_fits);
  CHECK_THROWS_WITH(train(model, prior(), small_run(), {}), says("checkpoint.path"));
  for (int attempt = 0; attempt < 2; ++attempt) {
    CHECK_THROWS_WITH(train(Trial{.failure_chance = 0.5}, prior(), small_run(), {.path = scratch / "run"}),
                      says("of 100 fits failed") && says("bad \"luck\"\n"));
  }
}

}  // namespace checkpoint_test
