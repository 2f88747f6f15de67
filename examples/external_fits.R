# Turns the training_points.csv that external_fits.cpp writes into external_fits.csv, one row a point and size.
# Usage: Rscript external_fits.R
set.seed(1)
points <- read.csv("training_points.csv")
replicates <- 2000

# One simulated trial's posterior for the log odds ratio. A call to Stan or JAGS would go here; with uniform priors on
# the two rates, the posterior's mean and sd are known, and it is close to normal.
fit_trial <- function(size, control_rate, log_odds_ratio) {
  events <- rbinom(2, size / 2, plogis(qlogis(control_rate) + c(0, log_odds_ratio)))
  a <- 1 + events
  b <- 1 + size / 2 - events
  mean <- diff(digamma(a) - digamma(b))
  sd <- sqrt(sum(trigamma(a) + trigamma(b)))
  c(sd = sd, z = mean / sd)  # z is qnorm(P(effect > 0 | data))
}

summaries <- t(mapply(function(...) {
  arguments <- list(...)
  fits <- replicate(replicates, do.call(fit_trial, arguments))
  c(fits = replicates, posterior_sd = mean(fits["sd", ]), z_mean = mean(fits["z", ]), z_sd = sd(fits["z", ]))
}, points$size, points$control_rate, points$log_odds_ratio))
write.csv(signif(cbind(points, summaries), 6), "external_fits.csv", row.names = FALSE, quote = FALSE)
