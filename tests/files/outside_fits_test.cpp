#include <bartbvm/bartbvm.hpp>

#include "files/scratch.hpp"
#include "files/trial.hpp"
#include "support/catch.hpp"

#include <cmath>
#include <cstddef>
#include <string>
#include <variant>
#include <vector>

namespace outside_fits_test {

using namespace bartbvm;
using namespace files;
using detail::text;
using support::near;
using support::says;

TrainingTable two_points(const std::vector<int>& sizes = {100}) {
  return {.parameters = {"sigma", "effect"},
          .box = {{0.5, 2.5}, {0, 1}},
          .sizes = sizes,
          .rows = {{.point = {1, 0.25}, .effect = 0.25}, {.point = {2, 0.75}, .effect = 0.75}}};
}

TrainingTable fits(const std::string& csv, const TrainingTable& plan = two_points()) {
  return read_fits(Scratch().holding(csv), plan);
}

TEST_CASE("The points that go out are those that train would use") {
  const Scratch scratch;
  const TrainingTable trained = train(Trial{}, prior(), small_run());
  write_points(scratch / "points.csv", plan_fits(Trial{}, prior(), small_run()));
  std::string expected = "point,size,sigma,effect,true_effect\n";
  for (std::size_t i = 0; i < trained.rows.size(); ++i) {
    const std::string effect = text(trained.rows[i].effect);
    const std::string values = text(trained.rows[i].point[0]).append(",").append(effect).append(",").append(effect);
    for (const char* size : {",100,", ",300,"}) expected.append(text(i + 1)).append(size).append(values).append("\n");
  }
  CHECK(contents_of(scratch / "points.csv") == expected);
}

TEST_CASE("The library's own fits, brought back as CSV, give its own table") {
  EmulateOptions options = small_run();
  options.replicates = 60;
  options.sizes = {100, 102};  // with none between
  const TrainingTable plan = plan_fits(Trial{}, prior(), options);
  const detail::AnyModel model("test", Trial{});
  std::string csv = "replicate,size,point,sigma,effect,posterior_mean,posterior_sd\n";
  for (std::size_t replicate = 0; replicate < 60; ++replicate) {
    for (std::size_t i = plan.rows.size(); i-- > 0;) {
      const std::vector<double>& point = plan.rows[i].point;
      Rng rng(detail::seed_for(detail::Purpose::training, plan.seed), i, replicate);
      model.run_trial(point, plan.sizes, rng, rng, [&](std::size_t look, const Fit& fit, const void*) {
        const auto& posterior = std::get<Posterior>(fit);
        csv += detail::joined({text(replicate), text(plan.sizes[look]), text(i + 1), text(point[0]), text(point[1]),
                               text(posterior.mean), text(posterior.sd) + '\n'},
                              ",");
        return true;
      });
    }
  }
  TrainingTable trained = train(Trial{}, prior(), options);
  for (TrainingRow& row : trained.rows) {  // outside fits need not be paired
    row.summaries[1].z->correlation.reset();
    row.records.clear();
  }
  CHECK(fits(csv, plan).rows == trained.rows);
  CHECK(fits(replaced(csv, "point", "ignored"), plan).rows == trained.rows);
  const TrainingTable own = read_fits(Scratch().holding(csv), Trial{});
  CHECK(own.rows == trained.rows);
  CHECK(own.sizes == trained.sizes);
  const Emulator emulator = fit_emulator(Trial{}, own, {.threads = 1, .regressor = options.regressor});
  CHECK_THAT(emulator.lambda({1, 0.2}), near(2, 0.01));
}

TEST_CASE("Replicates are summarised as by hand") {
  const TrainingSummary at = fits(
                                 "point,mean,sd,prob,failed\n1,0.1,0.1,84.13447%,FALSE\n1,NA,NA,NA,TRUE\n"
                                 "1,0.3,0.3,0.9772499,False\n2,0.7,0.4,1,0\n")
                                 .rows[0]
                                 .summaries[0];
  CHECK((at.fits == 2 && at.failures == 1));
  CHECK_THAT(at.lambda.value, near(10 * 0.2, 1e-12));
  CHECK_THAT(at.lambda.error, near(10 * 0.1, 1e-12));
  CHECK_THAT(at.sampling_lambda->value, near(10 * std::sqrt(0.02), 1e-12));
  CHECK_THAT(at.z->mean, near(1.5, 1e-5));

  // No draw of the chain fell below the margin, which leaves the normal value.
  CHECK_THAT(fits("point,mean,sd,prob\n1,0.5,0.1,1\n1,0.7,0.1,1\n2,1,1,0.8\n").rows[0].summaries[0].z->mean,
             near(6, 1e-12));
  CHECK(!fits("point,sd\n1,0.2\n1,0.3\n2,0.4\n").rows[0].summaries[0].z);
}

TEST_CASE("One row a point gives lambda, or an sd") {
  for (const char* csv : {"point,lambda\n2,4\n1,2\n", "Point;Size;Posterior SD\n1;100;0,2\n2;100;0,4\n",
                          "effect,sigma,fits,sd\n0.751,2,\"1,000\",0.4\n0.25,1.001,\"1,000\",0.2\n"}) {
    CAPTURE(csv);
    const TrainingTable table = fits(csv);
    CHECK_THAT(table.rows[0].summaries[0].lambda.value, near(2, 1e-12));
    CHECK_THAT(table.rows[1].summaries[0].lambda.value, near(4, 1e-12));
    CHECK(table.rows[1].point == two_points().rows[1].point);
  }
  const TrainingTable table = fits(
      "point;size;fits;lambda;z_mean;z_sd\n1;100;1.000;2;1,25;1\n1;1.200;1.000;2;4,3;0,9\n2;100;5;4;2;1\n2;1.200;5;4;6;"
      "1\n",
      two_points({100, 1200}));
  CHECK(table.rows[0].summaries[1] == TrainingSummary{.fits = 1000, .lambda = {2, 0}, .z = ZSummary{4.3, 0.9}});
}

TEST_CASE("Parameters keep awkward names, and names stay text") {
  const Scratch scratch;
  TrainingTable plan = two_points();
  plan.parameters = {"=1+1", "a,\"b\""};
  write_points(scratch / "points.csv", plan);
  CHECK_THAT(contents_of(scratch / "points.csv"), says("point,size,\"'=1+1\",\"a,\"\"b\"\"\",true_effect\n"));
  const std::string back =
      replaced(replaced(contents_of(scratch / "points.csv"), "true_effect", "lambda"), "point", "x");
  CHECK(fits(back, plan).rows[1].summaries[0].lambda.value == 0.75);

  plan.parameters = {"sd", "lambda"};
  CHECK(fits("sd,lambda,posterior_sd\n1,0.25,0.5\n2,0.75,1\n", plan).rows[1].summaries[0].lambda.value == 10);
  CHECK_THROWS_WITH(fits("sd,lambda\n1,0.25\n2,0.75\n", plan), says("\"posterior_sd\" or the column \"lambda_fit\""));
}

TEST_CASE("Fits of the opposite effect are refused") {
  const TrainingTable plan = plan_fits(Trial{}, prior(), small_run());
  const auto fitted = [&](double slope, bool as_probability) {
    std::string csv = as_probability ? "point,size,sd,prob\n" : "point,size,sd,mean\n";
    Rng rng(1, 0, 0);
    for (std::size_t row = 0; row < 40 * plan.rows.size(); ++row) {
      const double mean = rng.normal(slope * plan.rows[row / 40].effect, 0.2);
      csv.append(text(row / 40 + 1)).append(row % 2 == 0 ? ",100,0.2," : ",300,0.2,");
      csv.append(text(as_probability ? std::erfc(-mean / 0.2 / std::sqrt(2.0)) / 2 : mean)).append("\n");
    }
    return fits(csv, plan);
  };
  for (const bool as_probability : {false, true}) {
    CHECK_THROWS_WITH(fitted(-1, as_probability), says("Check the sign of the effect"));
    CHECK_NOTHROW(fitted(1, as_probability));
    CHECK_NOTHROW(fitted(0, as_probability));
  }
}

TEST_CASE("Columns that contradict each other or the model are refused") {
  CHECK_NOTHROW(fits("point,true_effect,lambda,sd\n1,0.25,2.01,0.2\n2,0.75,4.01,0.4\n"));
  CHECK_NOTHROW(fits("point,lambda,sd,failed\n1,1,0.1,0\n1,3,0.3,0\n1,NA,NA,1\n2,4,0.4,0\n"));
  CHECK_THROWS_WITH(fits("point,lambda,sd\n1,2,0.1\n2,4,0.1\n"), says("line 2, column 2 (\"lambda\"): 2 must be"));
  CHECK_THROWS_WITH(fits("point,true_effect,sd\n1,0.109,0.2\n2,0.326,0.4\n"),
                    says("(\"true_effect\"): 0.109 must be 0.25"));
}

TEST_CASE("Fits that do not suit the plan are refused") {
  CHECK_THROWS_WITH(fits("point,sd\n1,0.2\n"), says("no row for point 2 (sigma = 2, effect = 0.75) at size 100"));
  CHECK_THROWS_WITH(fits("point,sd\n0,0.2\n1,0.2\n"), says("line 2, column 1 (\"point\"): 0 must be a whole number"));
  CHECK_THROWS_WITH(fits("point,sigma,sd\n1,2,0.2\n2,1,0.2\n"), says("another plan"));
  CHECK_THROWS_WITH(fits("point,effect,sd\n1,0.2613,0.2\n2,0.7613,0.2\n"), says("0.2613 must be 0.25"));
  CHECK_THROWS_WITH(
      fits("point,size,fits,sd,z_mean,z_sd\n1,1,9,1,1,0\n1,2,9,1,1,0\n2,1,9,1,2,0\n2,2,9,1,2,0\n", two_points({1, 2})),
      says("every replicate has the same posterior"));
  CHECK_THROWS_WITH(fits("point,size,sd\n1,100,0.2\n2,50,0.2\n"), says("50 must be a size of the plan"));
  CHECK_THROWS_WITH(fits("point,sd\n1,0.2\n2,NA\n"), says("line 3, column 2 (\"sd\"): the value is missing"));
  CHECK_THROWS_WITH(fits("point,sd\n1,0.2\n2,0\n"), says("0 must be positive"));
  CHECK_THROWS_WITH(fits("point,lambda\n1,2\n2,4\n1,2\n"), says("line 4 repeats the point and size of line 2"));
  CHECK_THROWS_WITH(fits("point,rep,sd\n1,1,0.2\n2,1,0.4\n1,1,0.2\n"), says("repeated: it is also at line 2"));
  CHECK_THROWS_WITH(fits("point,mean,sd,prob\n1,0.6,0.2,0.001\n2,1,1,0.8\n"), says("Check the direction"));
  CHECK_THROWS_WITH(fits("point,sd,failed\n1,0.2,0\n2,NA,1\n"), says("every fit of this point and size failed"));
  CHECK_THROWS_WITH(fits("point,sd\n1,0.2\n2,0.4\n", two_points({100, 300})), says("the column \"size\""));
  CHECK_THROWS_WITH(fits("point,size,sd\n1,100,0.2\n", two_points({100, 300})), says("two sizes need"));
  CHECK_THROWS_WITH(read_fits(Scratch().holding("sigma,effect,size,sd\n1,0,1,1\n1,0,2,1\n1,0,3,1\n"), Trial{}),
                    says("line 4, column 3 (\"size\"): this is a third size"));
}

}  // namespace outside_fits_test
