// expect: surface.draws(x)
#include <bartbvm/bartbvm.hpp>

struct MeanOnly {
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
};

static_assert(bartbvm::Surface<MeanOnly>);
