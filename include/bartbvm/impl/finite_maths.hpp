// Refuses to compile where the compiler assumes that no number is NaN or infinite. The library marks an open end with
// infinity and knows a failed fit by its NaN, so such a program would hang, or count failed fits as good ones.
#pragma once

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__

#error "bartbvm needs NaN and infinity: add -fno-finite-math-only after -ffast-math, -Ofast or -ffinite-math-only"

#elif defined(_M_FP_FAST) && !defined(__clang__)

#error "bartbvm needs NaN and infinity: use /fp:precise in place of /fp:fast"

#elif defined(__has_cpp_attribute)
#if __has_cpp_attribute(gnu::error)

namespace bartbvm::detail {

[[gnu::error(
    "bartbvm needs NaN and infinity: add -fno-finite-math-only after the other flags, "
    "and remove any pragma that turns on fast maths")]] void
refuse_finite_maths();

// No macro shows clang's -fno-honor-nans or -fno-honor-infinities alone, so the optimiser is asked. If it knows either
// answer without knowing x, it keeps the call, which is an error.
[[gnu::used]] inline void probe_finite_maths(double x) {
  const bool is_nan = __builtin_isnan(x) != 0;
  const bool is_infinite = __builtin_isinf(x) != 0;
  if (__builtin_constant_p(is_nan) || __builtin_constant_p(is_infinite)) refuse_finite_maths();
}

}  // namespace bartbvm::detail

#endif
#endif
