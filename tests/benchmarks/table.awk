# Lays out the lines "source name value" of run.sh as Markdown tables.
{ value[$1, $2] = $3 }

function ours(name) { return value["host", name] }

function duration(seconds) {
  if (seconds < 1e-3) return sprintf("%.3g µs", seconds * 1e6)
  if (seconds < 1) return sprintf("%.3g ms", seconds * 1e3)
  return sprintf(seconds < 100 ? "%.3g s" : "%.0f s", seconds)
}

function times(ratio,    digits, tail) {
  if (ratio < 10) return sprintf("%.2f×", ratio)
  digits = sprintf("%.0f", sprintf("%.3g", ratio))
  for (tail = ""; length(digits) > 3; digits = substr(digits, 1, length(digits) - 3)) {
    tail = "," substr(digits, length(digits) - 2) tail
  }
  return digits tail "×"
}

function against(work, name, peer, peer_name, target, repeats,    live, theirs) {
  live = ("peer", peer_name) in value
  theirs = value[live ? "peer" : "baseline", peer_name] * (repeats ? repeats : 1)
  if (!theirs) {
    printf "| %s | %s | not installed | %s | | | |\n", work, peer, duration(ours(name))
    return
  }
  printf "| %s | %s | %s%s | %s | %s%s | %s | %s |\n", work, peer, duration(theirs), live ? "" : " (baseline)",
    duration(ours(name)), times(theirs / ours(name)), theirs / ours(name) < target ? " (short)" : "",
    times(theirs / value["portable", name]), target ? times(target) : ""
}

function measure(what, figure, target) { printf "| %s | %s | %s |\n", what, figure, target }

function megabytes(job) { return sprintf("%.0f MB", ours("megabytes_" job)) }

function series(what, name, list,    steps, count, i, times_taken) {
  count = split(list, steps, ", ")
  for (i = 1; i <= count; i++) times_taken = times_taken (i > 1 ? ", " : "") duration(ours(name "_" steps[i]))
  measure(sprintf(what, list), times_taken, "")
}

function compiling(what, name, target,    live, released) {
  live = ("peer", "released_build") in value
  released = value[live ? "peer" : "baseline", "released_build"]
  measure(what, sprintf("%s, or %.3g× the %s of version 0.1.0, header-only%s", duration(ours(name)), ours(name) / released,
    duration(released), live ? "" : " (baseline)"), target)
}

END {
  print "| Work | Peer | Theirs | Ours | Ratio | Portable build | Target |\n|---|---|---|---|---|---|---|"
  against("Survival study, whole, one chain", "study", "the authors' scripts", "scripts_study", 5000)
  against("Stopping probabilities, D1", "d1", "gsDesign", "gsdesign_d1", 30)
  against("Stopping probabilities, D2", "d2", "gsDesign", "gsdesign_d2", 30)
  against("Stopping probabilities, ten looks", "ten", "gsDesign", "gsdesign_ten", 30)
  against("Stopping probabilities, D1", "d1", "mvtnorm", "mvtnorm_d1")
  against("Stopping probabilities, D2", "d2", "mvtnorm", "mvtnorm_d2")
  against("D1 over a prepared prior, plain", "plain", "gsDesign × 100,000 draws", "gsdesign_d1", 100000, 100000)
  against("Five-look spending bounds", "spend", "gsDesign", "gsdesign_spend", 50)
  against("Five-look spending bounds", "spend", "rpact", "rpact_spend")
  against("Soft BART fit, 60 × 6", "fit_small", "SoftBart", "softbart_small", 20)
  against("Soft BART fit, `friedman`", "fit_friedman", "SoftBart", "softbart_friedman", 20)
  against("Soft BART prediction", "predict", "SoftBart", "softbart_predict", 20)
  against("One simulated D1 trial", "trial", "R with JAGS", "jags_trial", 10000)
  against("One effective MCMC draw", "effective_draw", "R with JAGS", "jags_effective_draw")

  print "\n| Measure | Ours | Target |\n|---|---|---|"
  measure("Corrected `evaluate` of D1, prepared",
    sprintf("%s, or %.0f simulated trials", duration(ours("corrected")), ours("corrected") / ours("trial")), "≤ 1,000 trials")
  measure("The survival design search, over the training of its emulator", times(ours("search")), "≤ 3×")
  measure("Two threads against one: `simulate`", times(ours("threads_simulate")), "≥ 1.8×")
  measure("Two threads against one: training simulations", times(ours("threads_train")), "≥ 1.8×")
  split("points replicates trials rows", sizes, " ")
  for (i = 1; i <= 4; i++) {
    measure("Time at ten times the " sizes[i], times(ours("tenfold_" sizes[i])), "≤ 11×")
  }
  measure("Peak memory, the survival study", megabytes("study"), "< 100 MB")
  measure("Peak memory, 7,000 and 70,000 replicates", megabytes("replicates_1") ", " megabytes("replicates_10"), "no growth")
  measure("Peak memory, 0.5 and 5 million trials", megabytes("trials_1") ", " megabytes("trials_10"), "no growth")
  measure("Peak memory beside the input, 1,000,000 rows with intervals", megabytes("rows"), "< 200 MB")
  series("`stopping` at %s looks", "looks", "1, 3, 10, 50, 200")
  series("One trial and Laplace fit at %s parameters", "parameters", "2, 5, 10, 25")
  compiling("Rebuilding `first.cpp` at -O2 after an edit, with `bartbvm::compiled`", "rebuild", "≤ 0.125×")
  compiling("Building `first.cpp` at -O2, header-only", "header_only", "≤ 1.2×")
}
