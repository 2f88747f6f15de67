// expect: surface.draws(x)
#include <bartbvm/bart/concepts.hpp>

struct MeanOnly {
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
};

static_assert(bartbvm::Surface<MeanOnly>);
