// Training on posteriors fitted elsewhere, as in Stan or JAGS, with a design prior that is a table of draws.
//
// Usage: external_fits [FITS.csv [DRAWS.csv]]
//
// With no argument it writes training_points.csv, and reads the sample external_fits.csv, which external_fits.R made
// from those points. The sample draws, in earlier_study_draws.csv, are simulated. docs/files.md lists the columns.
#include <bartbvm/bartbvm.hpp>

#include <array>
#include <exception>
#include <filesystem>
#include <iostream>
#include <stdexcept>
#include <string>

namespace bb = bartbvm;
namespace fs = std::filesystem;

// The trials are simulated and analysed elsewhere, so the model only names the parameters and the effect.
struct Response {
  struct Data {};
  auto parameters() const { return std::array{"control_rate", "log_odds_ratio"}; }
  auto ranges() const { return std::array{bb::Interval{0, 1}, bb::Interval{}}; }
  double true_effect(bb::Point truth) const { return truth[1]; }
  void accrue(Data& /*data*/, int /*count*/, bb::Point /*truth*/, bb::Rng& /*rng*/) const {}
};

// __FILE__ may be relative to the folder that the compiler ran in, which is likely to be above the program or here.
fs::path beside_source(const fs::path& program, const std::string& name) {
  const fs::path sample = fs::path(__FILE__).replace_filename(name);
  for (fs::path folder : {fs::weakly_canonical(fs::absolute(program)), fs::current_path() / name}) {
    while (folder.has_relative_path()) {
      folder = folder.parent_path();
      if (fs::exists(folder / sample)) return folder / sample;
    }
  }
  throw std::runtime_error("cannot find " + sample.string() + ". Usage: external_fits FITS.csv DRAWS.csv");
}

int main(int argc, char** argv) try {
  const fs::path fits = argc > 1 ? argv[1] : beside_source(argv[0], "external_fits.csv");
  const fs::path draws = argc > 2 ? argv[2] : beside_source(argv[0], "earlier_study_draws.csv");
  const bb::DesignPrior prior{bb::read_draws(draws, {"control_rate", "log_odds_ratio"})};

  // Out go the points at which to simulate and fit.
  if (argc == 1) {
    bb::write_points("training_points.csv", bb::plan_fits(Response{}, prior, {.sizes = {300, 600}, .points = 40}));
    std::cout << "Wrote training_points.csv\n\n";
  }

  // Back come the posterior summaries, one row a point and size or one row a replicate.
  const bb::Emulator emulator = bb::fit_emulator(Response{}, bb::read_fits(fits, Response{}));
  std::cout << emulator << '\n';

  const bb::Design design{.sizes = {300, 450, 600}, .success = {0.995, 0.99, 0.975}, .futility = {0.3, 0.6, 0}};
  std::cout << design << '\n' << bb::evaluate(emulator, design, prior);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
