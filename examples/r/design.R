# Evaluates a design from R. Run it from the project's root: Rscript examples/r/design.R
# It needs Rcpp, and Eigen's and Boost's headers. Compiling takes about a minute.
eigen <- Sys.getenv("EIGEN_INCLUDE", "/usr/include/eigen3")
Sys.setenv(PKG_CPPFLAGS = paste0("-I", shQuote(normalizePath("include")), " -isystem ", shQuote(eigen)),
           PKG_LIBS = "-pthread")
Rcpp::sourceCpp("examples/r/design.cpp")

looks <- data.frame(size = c(60, 120), success = c(0.995, 0.975), futility = c(0.4, 0))
scenarios <- data.frame(control_rate = 0.3, treated_rate = c(0.3, 0.45, 0.55))
result <- binary_design(looks, scenarios)
print(result, digits = 4)

# The first look's chance of success in the last scenario, worked out in R alone. Each rate has a uniform prior.
better <- Vectorize(function(control, treated) {
  integrate(function(x) dbeta(x, 1 + treated, 31 - treated) * pbeta(x, 1 + control, 31 - control), 0, 1)$value
})
chances <- outer(dbinom(0:30, 30, 0.3), dbinom(0:30, 30, 0.55))
stopifnot(all.equal(result$by_look$success[5], sum(chances[outer(0:30, 0:30, better) > 0.995])))

# A design that makes no sense is an ordinary error.
cat(tryCatch(binary_design(looks[2:1, ], scenarios), error = conditionMessage), "\n")
