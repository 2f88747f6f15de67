#include <bartbvm/bartbvm.hpp>

#include "analysis/formula_model.hpp"
#include "support/catch.hpp"

#include <Eigen/Core>

#include <array>
#include <string>
#include <vector>

namespace concepts_test {

using bartbvm::Analysable, bartbvm::Analysis, bartbvm::Likelihood, bartbvm::Model;
using bartbvm::Parameters, bartbvm::Point, bartbvm::Rng;
using formula::NoData;

// clang-format off
struct Counted : NoData { struct Data { int size = 0; }; };
struct CopiesData : Counted { void accrue(Data, int, Point, Rng&) const; };
struct CopiesRng : Counted { void accrue(Data&, int, Point, Rng) const; };
struct StaticAccrue : Counted { static void accrue(Data&, int, Point, Rng&); };
struct StaticCopiesData : Counted { static void accrue(Data, int, Point, Rng&); };
struct StaticCopiesRng : Counted { static void accrue(Data&, int, Point, Rng); };
struct NamesAreNumbers : NoData { std::array<double, 1> parameters() const; };  // NOLINT(bugprone-derived-*)
struct MutableTrueEffect : NoData { double true_effect(Point); };
struct MutableRanges : NoData { std::vector<bartbvm::Interval> ranges(); };
struct MutableDescribe : NoData { const char* describe(); };
struct FractionalIndex : NoData { double effect_parameter() const; };

struct NoDimension : NoData {
  template <class T> T log_likelihood(Parameters<T>, const Data&) const;
  template <class T> T effect(Parameters<T>) const;
};
struct Plain : NoDimension { static constexpr int dimension = 1; };
struct FieldDimension : NoDimension { std::size_t dimension = 1; };
struct EigenStart final : Plain { Eigen::VectorXd start(const Data&) const; };
struct StaticPrior final : Plain { template <class T> static T log_prior(Parameters<T>); };
struct DoubleEffect : Plain { double effect(Parameters<double>) const; };

struct MutablePrior : Plain { template <class T> T log_prior(Parameters<T>); };
struct DoublePrior : Plain { double log_prior(Parameters<double>) const; };
struct PriorOfData : Plain { template <class T> T log_prior(Parameters<T>, const Data&) const; };
class PrivatePrior : public Plain { template <class T> T log_prior(Parameters<T>) const; };
struct StartOfNothing : Plain { std::vector<double> start() const; };
struct MutableAnalyse : Plain { bartbvm::Fit analyse(const Data&, Rng&); };
struct AnalyseWithoutRng : Plain { bartbvm::Fit analyse(const Data&) const; };
struct AnalyseToDouble : Plain { double analyse(const Data&, Rng&) const; };
template <class M> struct Final final : M {};

struct Conjugate : NoData {
  bartbvm::Posterior analyse(const Data&, Rng&) const;
  double start = 0;
};
// clang-format on

template <class... M>
constexpr bool all_refused = ((!Likelihood<M> && !Analysable<M> && !Analysable<Final<M>>) && ...);

TEST_CASE("the concepts accept each way of writing a model") {
  STATIC_REQUIRE(Model<NoData> && !Analysable<NoData>);
  STATIC_REQUIRE(Likelihood<Plain> && Analysable<Plain> && !Analysis<Plain> && Analysable<Final<Plain>>);
  STATIC_REQUIRE(Likelihood<FieldDimension> && Likelihood<formula::CorrelatedAnySize>);
  STATIC_REQUIRE(Likelihood<EigenStart> && Likelihood<StaticPrior>);
  STATIC_REQUIRE(Analysis<Conjugate> && Analysable<Conjugate> && !Likelihood<Conjugate>);
}

TEST_CASE("the concepts refuse a missing or uncallable member") {
  STATIC_REQUIRE(!Model<int> && !Model<Counted> && !Model<CopiesData> && !Model<CopiesRng>);
  STATIC_REQUIRE(Model<StaticAccrue> && !Model<StaticCopiesData> && !Model<StaticCopiesRng>);
  STATIC_REQUIRE(!Model<NamesAreNumbers> && !Model<MutableTrueEffect>);
  STATIC_REQUIRE(!Model<MutableRanges> && !Model<Final<MutableRanges>> && !Model<FractionalIndex>);
  STATIC_REQUIRE(!Model<MutableDescribe> && !Model<Final<MutableDescribe>>);
  STATIC_REQUIRE(all_refused<NoDimension, DoubleEffect, MutablePrior, DoublePrior, PriorOfData, StartOfNothing>);
  STATIC_REQUIRE(all_refused<MutableAnalyse, AnalyseWithoutRng, AnalyseToDouble>);
  STATIC_REQUIRE(!Analysable<PrivatePrior>);
}

}  // namespace concepts_test
