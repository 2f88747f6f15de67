# Times whichever peers are installed, each called in the cheapest way that we know, and prints "name value" lines.
# Every answer is checked against bartbvm's, so that both sides do the same work.
# Usage: Rscript peers.R ANSWERS    where ANSWERS holds what `measure answers` prints

fields <- strsplit(readLines(commandArgs(trailingOnly = TRUE)[1]), " ")
ours <- setNames(lapply(fields, function(line) as.numeric(line[-1])), sapply(fields, `[`, 1))

installed <- function(package) suppressPackageStartupMessages(requireNamespace(package, quietly = TRUE))
cpu <- function() sum(proc.time()[1:2])
report <- function(name, value) cat(name, value, "\n")

# The least of three rounds, as for bartbvm.
seconds <- function(work) {
  times <- c()
  calls <- 1
  while (length(times) < 3) {
    start <- cpu()
    for (call in seq_len(calls)) work()
    elapsed <- cpu() - start
    if (elapsed < 0.5) calls <- 2 * calls else times <- c(times, elapsed / calls)
  }
  min(times)
}

# Probabilities and z values are printed to four decimals, so a user has no need of more.
accepted_error <- 1e-4

agrees <- function(theirs, expected, tolerance = accepted_error) {
  length(theirs) == length(expected) && length(expected) > 0 && isTRUE(all(abs(theirs - expected) <= tolerance))
}

# Times work(setting) at the first of `settings`, cheapest first, that gives our answer. One call does `pieces` pieces.
time_cheapest <- function(name, work, expected, settings, pieces = 1) {
  setting <- Find(function(setting) agrees(work(setting), expected), settings)
  if (is.null(setting)) stop(name, " does not give bartbvm's answer")
  report(name, seconds(function() work(setting)) / pieces)
  report(paste0(name, "_setting"), setting)
}

design <- function(name) list(n = ours[[paste0(name, "_sizes")]], z = ours[[paste0(name, "_z")]])

# Success at each look (rows) for each drift (columns). `r` sets the size of gsDesign's grid, and is 18 by default.
gs_success <- function(d, drifts, r) {
  gsDesign::gsProbability(length(d$n), drifts, d$n, rep(-20, length(d$n)), d$z, r = r)$upper$prob
}

# Nobody need run a recursion for each draw of the prior. Success is smooth in the drift, so its mean over the draws is
# a weighted sum at a few Chebyshev points. Like bartbvm's nodes, the weights are found once and are not timed.
interpolating_rule <- function(drifts, count) {
  angles <- pi * (seq_len(count) - 0.5) / count
  centre <- mean(range(drifts))
  reach <- diff(range(drifts)) / 2 * (1 + 1e-12)
  polynomials <- function(angles) cos(outer(angles, seq_len(count) - 1))
  list(drifts = centre + reach * cos(angles),
       weights = solve(t(polynomials(angles)), colMeans(polynomials(acos((drifts - centre) / reach)))))
}

if (installed("gsDesign")) {
  for (name in c("d1", "d2", "ten")) {
    d <- design(name)
    work <- function(r) gs_success(d, ours$drifts, r)
    expected <- ours[[paste0(name, "_success")]]
    time_cheapest(paste0("gsdesign_default_", name), work, expected, 18, length(ours$drifts))
    time_cheapest(paste0("gsdesign_", name), work, expected, 1:18, length(ours$drifts))
  }

  d1 <- design("d1")
  averaged <- function(rule, r) gs_success(d1, rule$drifts, r) %*% rule$weights
  rules <- lapply(2:60, function(count) interpolating_rule(ours$prior_drifts, count))
  rule <- Find(function(rule) agrees(averaged(rule, 18), ours$prior_success), rules)
  time_cheapest("gsdesign_prior", function(r) averaged(rule, r), ours$prior_success, 1:18)
  report("gsdesign_prior_drifts", length(rule$drifts))

  # gsDesign() would also solve for the sample size, which bartbvm's `spend` does not.
  time_cheapest("gsdesign_spend", expected = ours$spend_z, settings = 1:18, function(r) {
    fractions <- 1:5 / 5
    spent <- diff(c(0, gsDesign::sfLDOF(0.025, fractions)$spend))
    gsDesign::gsBound1(0, fractions, rep(-20, 5), spent, tol = accepted_error, r = r)$b
  })
}

if (installed("rpact")) {
  time_cheapest("rpact_spend", expected = ours$spend_z, settings = 10^-(4:8), function(tolerance) {
    rpact::getDesignGroupSequential(kMax = 5, typeOfDesign = "asOF", tolerance = tolerance)$criticalValues
  })

  # Its spending bounds are the design's, 2.250 and 2.025. So many trials hide the cost of the call.
  two_looks <- rpact::getDesignGroupSequential(typeOfDesign = "asOF", informationRates = c(0.8, 1))
  trials <- 5000
  delayed_effect <- function() {
    rpact::getSimulationSurvival(
      two_looks, piecewiseSurvivalTime = c(0, 6), lambda2 = log(2) / c(13, 13), lambda1 = log(2) / 13 * c(1, 0.58),
      directionUpper = FALSE, accrualTime = 0:8, accrualIntensity = 26 * 1:9 / 9, maxNumberOfSubjects = 468,
      dropoutRate1 = 0.05, dropoutRate2 = 0.05, dropoutTime = 12, plannedEvents = c(252, 315),
      maxNumberOfIterations = trials, seed = 1)$overallReject
  }
  if (!agrees(delayed_effect(), ours$delayed_effect_power, 4 * 0.4 / sqrt(trials))) {
    stop("rpact's survival trials do not give bartbvm's answer")
  }
  report("rpact_delayed_effect", seconds(delayed_effect) / trials)

  # Its closed test is not a rule that bartbvm has, so the answers cannot be compared. Bonferroni's is its quickest.
  three_looks <- rpact::getDesignInverseNormal(kMax = 3, alpha = 0.05, typeOfDesign = "OF")
  report("rpact_doses", seconds(function() {
    rpact::getSimulationMultiArmMeans(
      three_looks, activeArms = 4, effectMatrix = matrix(c(0.5449, 0.1777, 0.1777, 0.1777), 1),
      typeOfShape = "userDefined", stDev = 1, plannedSubjects = 36 * 1:3, typeOfSelection = "all",
      successCriterion = "atLeastOne", intersectionTest = "Bonferroni", maxNumberOfIterations = 1000, seed = 1)
  }) / 1000)
}

# mvtnorm takes one integral a call. Its default algorithm is a Monte Carlo one; TVPACK is quicker up to three
# dimensions, and Miwa's beyond.
if (installed("mvtnorm")) {
  for (name in c("d1", "d2")) {
    d <- design(name)
    looks <- length(d$n)
    correlation <- sqrt(outer(d$n, d$n, pmin) / outer(d$n, d$n, pmax))
    work <- function(steps) {
      algorithms <- list(mvtnorm::TVPACK(), mvtnorm::Miwa(steps, checkCorr = FALSE))
      vapply(ours$drifts, FUN.VALUE = d$z, function(drift) {
        upper <- d$z - drift * sqrt(d$n)
        running <- vapply(2:looks, FUN.VALUE = 0, function(k) {
          mvtnorm::pmvnorm(upper = upper[1:k], corr = correlation[1:k, 1:k], algorithm = algorithms[[1 + (k > 3)]],
                           keepAttr = FALSE)
        })
        -diff(c(1, pnorm(upper[1]), running))
      })
    }
    time_cheapest(paste0("mvtnorm_", name), work, ours[[paste0(name, "_success")]], 2^(3:7), length(ours$drifts))
  }
}

if (installed("clinfun")) {
  search <- function() clinfun::ph2simon(0.25, 0.45, 0.05, 0.1, nmax = 100)$out
  designs <- search()
  sizes <- c(t(designs[c(which.min(designs[, "EN(p0)"]), 1), c("n1", "n")]))
  if (!agrees(sizes, ours$simon_sizes)) stop("clinfun does not give bartbvm's answer")
  report("clinfun_simon", seconds(search))
}

if (installed("rjags")) {
  script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  source(file.path(dirname(gsub("~+~", " ", script, fixed = TRUE)), "jags.R"))
}
