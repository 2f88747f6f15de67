# The survival trial in JAGS, for peers.R. The data are events and exposure by trial, week and arm: the same summary
# that bartbvm's model uses.

# The five parameters of bartbvm's model, with priors as vague. Centring the arms triples the effective size, which does more
# than the glm module.
full_model <- "model {
  for (j in 1:4) {
    centre[j] ~ dnorm(0, 0.01)
    for (a in 1:2) { events[1, j, a] ~ dpois(exposure[1, j, a] * exp(centre[j] + beta * (a - 1.5))) }
  }
  beta ~ dnorm(0, 0.01)
}"

# The hazards' priors are all but flat, so they integrate out by hand, and leave a binomial for each week's treated
# events. One model holds many trials, so that it is compiled once.
reduced_model <- "model {
  for (i in 1:length(total[, 1])) {
    for (j in 1:4) { treated[i, j] ~ dbin(ilogit(beta[i] + offset[i, j]), total[i, j]) }
    beta[i] ~ dnorm(0, 0.01)
  }
}"

reduced <- function(data) {
  arm <- function(values, a) matrix(values[, , a], ncol = 4)
  list(treated = arm(data$events, 2), total = arm(data$events, 1) + arm(data$events, 2),
       offset = log(arm(data$exposure, 2) / arm(data$exposure, 1)))
}

# Trials × draws × chains.
draw_beta <- function(model, data, chains, burn_in, draws) {
  text <- textConnection(model)
  on.exit(close(text))
  compiled <- rjags::jags.model(text, data, n.chains = chains, n.adapt = burn_in, quiet = TRUE)
  unclass(rjags::jags.samples(compiled, "beta", draws, progress.bar = "none")$beta)
}

# A mean and an sd need far fewer draws than a count in the tail does. The sampler needs over 50 steps to adapt.
posteriors <- function(data, draws) {
  beta <- matrix(draw_beta(reduced_model, reduced(data), 1, 60, draws), ncol = draws)
  means <- rowMeans(beta)
  list(mean = means, sd = sqrt(rowSums((beta - means)^2) / (draws - 1)))
}

# Trials from the design prior, with no patients yet.
new_trials <- function(count) {
  none <- array(0, c(count, 4, 2))
  list(hazards = matrix(rlnorm(4 * count, rep(log(c(0.055, 0.095, 0.04, 0.02)), each = count), 0.15), count),
       beta = rnorm(count, log(1.3), 0.075), dropout = runif(count, 0.01, 0.05), events = none, exposure = none)
}

accrue <- function(trials, patients) {
  count <- length(trials$beta)
  treated <- rbinom(count, patients, 0.5)
  for (a in 1:2) {
    at_risk <- if (a == 2) treated else patients - treated
    for (j in 1:4) {
      hazard <- trials$hazards[, j] * exp(trials$beta * (a - 1))
      chance <- 1 - exp(-7 * hazard)
      seen <- rbinom(count, at_risk, 1 - trials$dropout)
      events <- rbinom(count, seen, chance)
      at_risk <- seen - events
      days <- c(0, cumsum(-log1p(-runif(sum(events)) * rep(chance, events)) / rep(hazard, events)))
      trials$events[, j, a] <- trials$events[, j, a] + events
      trials$exposure[, j, a] <- trials$exposure[, j, a] + 7 * at_risk + diff(days[1 + c(0, cumsum(events))])
    }
  }
  trials
}

# The share of trials that succeed at each look. The noise of 1,000 draws adds under 1% to a z value's variance.
simulate_design <- function(d, count) {
  trials <- new_trials(count)
  success <- 0 * d$n
  for (k in seq_along(d$n)) {
    trials <- accrue(trials, diff(c(0, d$n))[k])
    running <- with(posteriors(trials, 1000), mean / sd <= d$z[k])
    success[k] <- sum(!running) / count
    trials <- with(trials, list(hazards = hazards[running, , drop = FALSE], beta = beta[running],
                                dropout = dropout[running], events = events[running, , , drop = FALSE],
                                exposure = exposure[running, , , drop = FALSE]))
  }
  success
}

set.seed(1)
batch <- 200  # larger ones are no quicker

shares <- NULL
report("jags_trial", seconds(function() shares <<- cbind(shares, simulate_design(design("d1"), batch))) / batch)
errors <- sqrt(ours$prior_success * (1 - ours$prior_success) / (batch * ncol(shares)))
stopifnot(agrees(rowMeans(shares), ours$prior_success, 4 * errors))

# Training needs only the mean posterior sd, which 300 draws give to within 1%.
lambda <- function() sqrt(350) * mean(posteriors(accrue(new_trials(batch), 350), 300)$sd)
report("jags_training_trial", seconds(lambda) / batch)
stopifnot(agrees(mean(replicate(20, lambda())), ours$prior_lambda, 0.01 * ours$prior_lambda))

time_effective_draw <- function(name, model, data) {
  run <- function() draw_beta(model, data, 2, 200, 3000)
  runs <- replicate(20, run())
  effective <- sum(coda::effectiveSize(matrix(runs, nrow = 3000)))
  stopifnot(agrees(c(mean(runs), sd(runs)), ours$posterior, 4 * sd(runs) * sqrt(2 / effective)))
  report(name, seconds(run) / (effective / 20))
}

one_trial <- lapply(ours[c("events", "exposure")], array, c(1, 4, 2))
time_effective_draw("jags_effective_draw", full_model, one_trial)
time_effective_draw("jags_reduced_draw", reduced_model, reduced(one_trial))
