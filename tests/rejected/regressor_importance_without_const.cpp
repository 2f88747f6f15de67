// expect: a surface's importance must be callable
#include <bartbvm/bartbvm.hpp>

struct Zero {
  Eigen::VectorXd predict(const Eigen::MatrixXd& x) const;
  Eigen::MatrixXd draws(const Eigen::MatrixXd& x) const;
  Eigen::VectorXd importance();
};

struct Forgetful {
  Zero fit(const bartbvm::RegressionData& data) const;
};

const bartbvm::AnyRegressor regressor = Forgetful{};
