// Any bytes, as a saved file of any kind, must be refused with a message or give something that can be used.
#include <bartbvm/bartbvm.hpp>
#include <bartbvm/emulator/detail/state.hpp>
#include <bartbvm/files/detail/saved_joint_state.hpp>
#include <bartbvm/files/detail/saved_run.hpp>
#include <bartbvm/files/detail/saved_state.hpp>

#include "fuzz/harness.hpp"
#include "fuzz/mutator.hpp"

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <string>

namespace {

using namespace bartbvm;
using namespace bartbvm::detail;

void check_emulator(const std::string& contents) {
  const ParameterSpace space{
      .names = {"sigma", "effect"}, .ranges = {{}, {}}, .true_effect = [](Point at) { return at[1]; }};
  const Emulator emulator = parse_emulator("fuzz", contents, {.space = space}, nullptr);
  Eigen::MatrixXd x(2, 2);
  x << 1, 0.2, -3, 40;
  fuzz::must_succeed([&] {
    const Predictions predictions = state_of(emulator).predict(x, Eigen::VectorXd::Zero(x.rows()), 1);
    fuzz::require(predictions.responses.allFinite() && predictions.small_terms.allFinite());
    for (const AnySurface& surface : state_of(emulator).surfaces) fuzz::require(surface.draws(x).allFinite());
  });
}

void check_joint_emulator(const std::string& contents) {
  static const auto model = any_joint_model("fuzz", models::multi_arm(models::Binary{}, {.treatments = 2}));
  const JointEmulator emulator = parse_joint_emulator("fuzz", contents, model, nullptr);
  std::array<double, 3> first{};
  std::array<double, 3> last{};
  fuzz::must_succeed([&] { state_of(emulator).correlations.predict(std::array{0.3, 0.1, -0.2}, first, last); });
  fuzz::require(std::abs(first[1]) <= 1 && std::abs(last[1]) <= 1);
}

void check_run(const std::string& contents) {
  const TrainingRun run = parse_run("fuzz", contents);
  for (const PointSums& at : run.sums) fuzz::require(replicates_in(at.all()) <= run.replicates);
}

// Exceptions are slow under ASan, so only one reader is tried.
void read_by_kind(const std::string& contents) {
  if (contents.starts_with("bartbvm training")) return check_run(contents);
  if (contents.starts_with("bartbvm emulator")) return check_emulator(contents);
  if (contents.starts_with("bartbvm joint_emulator")) return check_joint_emulator(contents);
  parse_table("fuzz", contents);
}

}  // namespace

// Almost any mutation breaks the checksum, so the input is given a true one. One in sixteen is read as it stands, to
// try the checksum's own code.
// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  std::string contents;
  if (!fuzz::accepted([&] { contents = decoded("fuzz", {data, data + size}); })) return 0;
  const std::string body = contents.substr(0, contents.rfind("checksum ")) + '\n';
  fuzz::accepted([&] { read_by_kind(size % 16 == 0 ? contents : body + checksum_line(body)); });
  return 0;
}

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t most, unsigned seed) {
  return fuzz::mutate(data, size, most, seed);
}
