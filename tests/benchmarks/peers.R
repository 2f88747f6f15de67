# Times whichever peers are installed, and prints "name seconds" for each piece of work.

installed <- function(package) suppressPackageStartupMessages(requireNamespace(package, quietly = TRUE))
cpu <- function() sum(proc.time()[1:2])

# The least of three rounds, as for bartbvm.
report <- function(name, work, seconds = 0.5) {
  work()
  times <- c()
  calls <- 1
  while (length(times) < 3) {
    start <- cpu()
    for (call in seq_len(calls)) work()
    elapsed <- cpu() - start
    if (elapsed < seconds) calls <- 2 * calls else times <- c(times, elapsed / calls)
  }
  cat(name, min(times), "\n")
}

designs <- list(
  d1 = list(n = c(350, 500, 700), z = qnorm(c(0.99, 0.98, 0.975))),
  d2 = list(n = c(300, 400, 500, 600), z = qnorm(c(0.99, 0.99, 0.99, 0.95))),
  ten = list(n = 70 * 1:10, z = rep(qnorm(0.995), 10))
)
drift <- 0.26 / 2.3

if (installed("gsDesign")) {
  for (name in names(designs)) {
    d <- designs[[name]]
    k <- length(d$n)
    report(paste0("gsdesign_", name), function() gsDesign::gsProbability(k, drift, d$n, rep(-20, k), d$z))
  }
  report("gsdesign_spend", function() gsDesign::gsDesign(k = 5, test.type = 1, sfu = gsDesign::sfLDOF))
}

if (installed("rpact")) {
  report("rpact_spend", function() rpact::getDesignGroupSequential(kMax = 5, typeOfDesign = "asOF"))
}

if (installed("mvtnorm")) {
  for (name in c("d1", "d2")) {
    d <- designs[[name]]
    sigma <- sqrt(outer(d$n, d$n, pmin) / outer(d$n, d$n, pmax))
    report(paste0("mvtnorm_", name), function() {
      for (k in seq_along(d$n)) {
        mvtnorm::pmvnorm(upper = d$z[1:k], mean = drift * sqrt(d$n[1:k]), sigma = sigma[1:k, 1:k, drop = FALSE])
      }
    })
  }
}

# The survival trial in JAGS, on events and exposure by week and arm: the same summary that bartbvm's model uses, and
# the quickest form for JAGS.
survival_model <- "model {
  for (j in 1:4) {
    log_h[j] ~ dnorm(0, 0.01)
    for (a in 1:2) { events[j, a] ~ dpois(exposure[j, a] * exp(log_h[j] + beta * (a - 1))) }
  }
  beta ~ dnorm(0, 0.01)
}"

accrue <- function(data, count) {
  treated <- rbinom(1, count, 0.5)
  for (a in 1:2) {
    at_risk <- if (a == 2) treated else count - treated
    for (j in 1:4) {
      times <- rexp(rbinom(1, at_risk, 0.97), c(0.055, 0.095, 0.04, 0.02)[j] * 1.3^(a - 1))
      data$events[j, a] <- data$events[j, a] + sum(times < 7)
      data$exposure[j, a] <- data$exposure[j, a] + sum(pmin(times, 7))
      at_risk <- sum(times >= 7)
    }
  }
  data
}

draw_beta <- function(data) {
  text <- textConnection(survival_model)
  on.exit(close(text))
  model <- rjags::jags.model(text, data, n.chains = 2, n.adapt = 1000, quiet = TRUE)
  rjags::coda.samples(model, "beta", 3000, progress.bar = "none")
}

if (installed("rjags")) {
  set.seed(1)
  no_data <- list(events = matrix(0, 4, 2), exposure = matrix(0, 4, 2))
  report("jags_trial", seconds = 5, function() {
    data <- no_data
    for (k in 1:3) {
      data <- accrue(data, diff(c(0, designs$d1$n))[k])
      if (mean(unlist(draw_beta(data)) > 0) > pnorm(designs$d1$z[k])) break
    }
  })
  data <- accrue(no_data, 350)
  start <- cpu()
  chains <- replicate(20, draw_beta(data), simplify = FALSE)
  cat("jags_effective_draw", (cpu() - start) / sum(sapply(chains, coda::effectiveSize)), "\n")
}
