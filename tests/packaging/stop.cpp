// StopSource cancels a run, whether it is the standard library's or the stand-in.
#include <bartbvm/bartbvm.hpp>

int main() {
  bartbvm::StopSource source;
  const bartbvm::StopToken token = source.get_token();
  if (bartbvm::StopToken().stop_requested() || token.stop_requested() || source.stop_requested()) return 1;

  bartbvm::StopSource copy;
  copy = source;
  if (!copy.request_stop() || source.request_stop() || !source.stop_requested()) return 2;
  try {
    const Eigen::MatrixXd x = Eigen::MatrixXd::Random(20, 2);
    const Eigen::VectorXd y = x.col(0);
    bartbvm::fit_soft_bart(x, y, {.stop = token});
  } catch (const bartbvm::Cancelled&) {
    return 0;
  }
  return 3;
}
