// The bodies of gamma.hpp.
#pragma once

#include <bartbvm/concepts/detail/gamma.hpp>
#include <bartbvm/core/detail/config.hpp>

#include <boost/math/policies/policy.hpp>
#include <boost/math/special_functions/digamma.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/trigamma.hpp>

namespace bartbvm::detail {

using Quiet = boost::math::policies::policy<boost::math::policies::promote_double<false>,
                                            boost::math::policies::domain_error<boost::math::policies::ignore_error>,
                                            boost::math::policies::pole_error<boost::math::policies::ignore_error>,
                                            boost::math::policies::overflow_error<boost::math::policies::ignore_error>>;

BARTBVM_INLINE double log_gamma(double x) { return boost::math::lgamma(x, Quiet{}); }
BARTBVM_INLINE double digamma(double x) { return boost::math::digamma(x, Quiet{}); }
BARTBVM_INLINE double trigamma(double x) { return boost::math::trigamma(x, Quiet{}); }

}  // namespace bartbvm::detail
