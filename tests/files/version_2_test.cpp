// The v2 files in data/. Every later release must read them, so they are never rewritten.
#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace version_2_test {

using namespace bartbvm;
using namespace files;
using support::near;
using support::says;

// The trends are fitted again on loading, and CPUs round differently.
constexpr double tolerance = 1e-5;

DesignPrior scenario() { return {{"sigma", 1}, {"effect", 0.25}}; }

TEST_CASE("Version 2 emulators predict what they did when saved") {
  const Emulator corrected = load_emulator(fixture("v2_corrected.emulator"), Trial{});
  CHECK(corrected.table().precision == 0.0125);
  const Evaluation result = evaluate(corrected, {.sizes = {100, 120}, .success = {0.99, 0.95}}, scenario());
  CHECK_THAT(result.assurance, near(0.4063637, tolerance));
  CHECK_THAT(result.interval(&Characteristics::assurance).upper, near(0.4460739, tolerance));
  CHECK(result.warnings.empty());

  const Emulator bent = load_emulator(fixture("v2_bent.emulator"), BentTrial{});
  const double success = evaluate(bent, {.sizes = {101}, .success = {0.9}}, scenario()).assurance;
  CHECK_THAT(success, near(0.4433867, tolerance));
  CHECK_THAT(success, near(0.4384, 0.01));  // the truth
}

TEST_CASE("A version 2 table loads with its records") {
  const Emulator emulator =
      fit_emulator(Trial{}, load_table(fixture("v2.table")), {.regressor = small_run().regressor});
  CHECK(emulator.table().rows.size() == 3);
  CHECK_THAT(support::printed(evaluate(emulator, {.sizes = {100}, .success = {0.9}}, scenario())),
             !says("not measured"));
}

TEST_CASE("A version 2 checkpoint resumes, and version 2 shards merge") {
  const Scratch scratch;
  const EmulateOptions options = small_run_to_precision();
  const TrainingTable saved = load_table(fixture("v2_corrected.emulator"));
  const std::filesystem::path unfinished = scratch.holding(contents_of(fixture("v2.checkpoint")));
  for (const TrainingTable& table :
       {train(Trial{}, prior(), options, {.path = unfinished}),
        merge_shards(Trial{}, prior(), options, {fixture("v2_0.shard"), fixture("v2_1.shard")}).table()}) {
    CHECK(table.analysed_sizes == saved.analysed_sizes);
    REQUIRE(table.rows.size() == saved.rows.size());
    for (std::size_t i = 0; i < saved.rows.size(); ++i) {
      for (std::size_t s = 0; s < saved.analysed_sizes.size(); ++s) {
        CHECK_THAT(table.rows[i].records.at(s).summary.z.value().mean,
                   near(saved.rows[i].records[s].summary.z.value().mean, 1e-9));
      }
    }
  }
}

TEST_CASE("A true checksum does not get bad records past the reader") {
  const Scratch scratch;
  const auto load = [&](const std::string& from, const std::string& to) {
    return load_emulator(scratch.holding(resealed(replaced(contents_of(fixture("v2_bent.emulator")), from, to))),
                         BentTrial{});
  };
  CHECK_THROWS_WITH(load("record 0 ", "record -1 "), says("record"));
  CHECK_THROWS_WITH(load("record 0 ", "record "), says("record"));
  CHECK_THROWS_WITH(load("analysed_sizes 100 102", "analysed_sizes 102 100"), says("analysed_sizes"));
  CHECK_THROWS_WITH(load("rough_terms", "rough_terms 500"), says("surfaces"));
  CHECK_THROWS_WITH(load("wavy_input 0", "wavy_input 2"), says("must lie in [0, 1]"));
}

}  // namespace version_2_test
