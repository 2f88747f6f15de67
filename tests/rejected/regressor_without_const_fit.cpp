// expect: regressor.fit(data)
#include <bartbvm/bartbvm.hpp>

struct Zero {
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const;
};

struct Forgetful {
  Zero fit(const bartbvm::RegressionData& data);
};

static_assert(bartbvm::Regressor<Forgetful>);
