// The bodies of soft_bart.hpp.
#pragma once

#include <bartbvm/bart/detail/backfitting.hpp>
#include <bartbvm/bart/detail/forest.hpp>
#include <bartbvm/bart/detail/gate_program.hpp>
#include <bartbvm/bart/detail/inputs.hpp>
#include <bartbvm/bart/detail/sampling.hpp>
#include <bartbvm/bart/detail/summaries.hpp>
#include <bartbvm/bart/soft_bart.hpp>
#include <bartbvm/core/detail/checks.hpp>
#include <bartbvm/core/detail/columns.hpp>
#include <bartbvm/core/detail/config.hpp>
#include <bartbvm/core/detail/lists.hpp>
#include <bartbvm/core/detail/text.hpp>

#include <Eigen/Core>

#include <cmath>
#include <cstddef>
#include <memory>
#include <ostream>
#include <utility>
#include <vector>

namespace bartbvm {

struct SoftBartFit::State {
  detail::Forest forest;
  Eigen::Index rows;
  int threads;
  double noise_sd;
  double r_hat;
  std::vector<double> importance;
};

BARTBVM_INLINE SoftBartFit::SoftBartFit(std::shared_ptr<const State> state) : state_(std::move(state)) {}

BARTBVM_INLINE Eigen::VectorXd SoftBartFit::predict(const Eigen::MatrixXd& x) const {
  detail::check_new_rows("SoftBartFit::predict", x, state_->forest.inputs());
  return state_->forest.mean(x, state_->threads);
}

BARTBVM_INLINE FittedIntervals SoftBartFit::intervals(const Eigen::MatrixXd& x, double level) const {
  detail::check_new_rows("SoftBartFit::intervals", x, state_->forest.inputs());
  detail::check_open_probability("SoftBartFit::intervals", "level", level);
  FittedIntervals result{Eigen::VectorXd(x.rows()), Eigen::VectorXd(x.rows()), Eigen::VectorXd(x.rows())};
  state_->forest.for_each_block(x, state_->threads, [&](const detail::ForestBlock& block) {
    const auto means = state_->forest.mean_of(block.values);
    std::vector<float> draws(state_->forest.draw_count());
    std::vector<float> work;
    for (std::size_t i = 0; i < block.rows; ++i) {
      const Eigen::Index row = block.first_row + static_cast<Eigen::Index>(i);
      for (std::size_t k = 0; k < draws.size(); ++k) draws[k] = block.values[k * detail::block_rows + i];
      result.mean[row] = means[i];
      result.lower[row] = state_->forest.unscaled(detail::lower_quantile(draws, (1 - level) / 2, work));
      for (float& draw : draws) draw = -draw;
      result.upper[row] = state_->forest.unscaled(-detail::lower_quantile(draws, (1 - level) / 2, work));
    }
  });
  return result;
}

BARTBVM_INLINE Eigen::MatrixXd SoftBartFit::draws(const Eigen::MatrixXd& x) const {
  detail::check_new_rows("SoftBartFit::draws", x, state_->forest.inputs());
  return state_->forest.draws(x, state_->threads);
}

BARTBVM_INLINE Eigen::MatrixXd SoftBartFit::chain_means(const Eigen::MatrixXd& x) const {
  detail::check_new_rows("SoftBartFit::chain_means", x, state_->forest.inputs());
  return state_->forest.group_means(x, static_cast<std::size_t>(state_->forest.values().chains), state_->threads);
}

BARTBVM_INLINE Eigen::VectorXd SoftBartFit::importance() const { return detail::vector_of(state_->importance); }

BARTBVM_INLINE double SoftBartFit::r_hat() const { return state_->r_hat; }

BARTBVM_INLINE double SoftBartFit::noise_sd() const { return state_->noise_sd; }

BARTBVM_INLINE std::ostream& operator<<(std::ostream& out, const SoftBartFit& fit) {
  using detail::text;
  const SoftBartFit::State& state = *fit.state_;
  const auto chains = static_cast<std::size_t>(state.forest.values().chains);
  detail::TextTable summary;
  summary.add({"rows", text(state.rows)});
  summary.add({"inputs", text(state.forest.inputs())});
  summary.add({"chains", text(chains)});
  summary.add({"draws per chain", text(state.forest.draw_count() / chains)});
  summary.add({"noise sd", detail::significant(state.noise_sd)});
  summary.add({"split R-hat", std::isfinite(state.r_hat) ? detail::fixed(state.r_hat, 3) : "too few draws"});
  out << "Soft BART\n" << summary << '\n';

  std::vector<std::size_t> order = detail::tabulated(state.importance.size(), std::identity());
  detail::sort_few(order, [&](std::size_t j) { return -state.importance[j]; });
  if (order.empty() || state.importance[order[0]] == 0) return out << "No input has a detectable effect.\n";
  detail::TextTable shares;
  shares.add({"column", "importance"});
  double rest = 0;
  for (std::size_t rank = 0; rank < order.size(); ++rank) {
    if (rank < 10) {
      shares.add({text(order[rank]), detail::fixed(state.importance[order[rank]], 3)});
    } else {
      rest += state.importance[order[rank]];
    }
  }
  if (order.size() > 10) shares.add({"others", detail::fixed(rest, 3)});
  return out << shares;
}

BARTBVM_SET_UP BARTBVM_INLINE SoftBartFit fit_soft_bart(const Eigen::MatrixXd& x, const Eigen::VectorXd& y,
                                                        const SoftBartOptions& options) {
  detail::check_soft_bart("fit_soft_bart", x, y, options);
  detail::SampledForest sampled = detail::sample_forest<detail::BriskBackfitter>("fit_soft_bart", x, y, {}, options);
  detail::Forest forest(std::move(sampled.forest));
  const Eigen::MatrixXd probed = forest.draws(detail::probe_rows(x), 1);
  const detail::Forest few = forest.thinned(64);
  const std::vector<int> used = detail::stands_out(probed) ? few.values().variables : std::vector<int>{};
  return SoftBartFit(std::make_shared<const SoftBartFit::State>(SoftBartFit::State{
      .forest = std::move(forest),
      .rows = x.rows(),
      .threads = options.threads,
      .noise_sd = sampled.noise_sd,
      .r_hat = detail::split_r_hat(probed, options.chains),
      .importance = detail::variance_shares(x, used, [&](const Eigen::MatrixXd& rows) { return few.mean(rows, 1); })}));
}

}  // namespace bartbvm
