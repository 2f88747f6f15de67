# Lays out the lines "source name value" of run.sh as Markdown tables.

# Awks differ in what they make of "nan", and all take a missing value for 0.
function fail(message) {
  print "table.awk: " message >"/dev/stderr"
  failed = 1
  exit 1
}

NF != 3 || $3 !~ /^[0-9.]+(e[-+]?[0-9]+)?$/ || $3 + 0 <= 0 { fail("this is not a positive measurement: " $0) }
{ value[$1, $2] = $3 + 0 }

function measured(source, name) {
  if (!((source, name) in value)) fail("there is no measurement of " source " " name)
  return value[source, name]
}

function ours(name) { return measured("host", name) }

# These two give 0, and nothing, for a peer that is not installed.
function peer(name) { return ("peer", name) in value ? value["peer", name] : 0 }
function grid(name) { return peer(name) ? ", `r` = " peer(name "_setting") : "" }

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

function against(work, name, who, theirs, remark) {
  if (!theirs) {
    printf "| %s | %s | not installed | %s | | |\n", work, who, duration(ours(name))
    return
  }
  printf "| %s | %s | %s%s | %s | %s | %s |\n", work, who, duration(theirs), remark ? " (" remark ")" : "",
    duration(ours(name)), times(theirs / ours(name)), times(theirs / measured("portable", name))
}

function stopping(design, name,    work) {
  work = "Stopping probabilities, " design
  against(work, name, "gsDesign" grid("gsdesign_" name), peer("gsdesign_" name))
  against(work, name, "gsDesign, default grid", peer("gsdesign_default_" name))
}

# The study that measure.cpp times, from the peers' parts: 60 × 1,000 trials, one fit, 100 draws at 16,384 points, and
# two designs under the mean and each draw.
function study_in_r(    trials, prediction) {
  if (!peer("jags_training_trial") || !peer("gsdesign_prior")) return 0
  trials = 60 * 1000 * peer("jags_training_trial")
  prediction = measured("baseline", "softbart_predict") * (16384 / 1000) * (100 / 2500)
  return trials + measured("baseline", "softbart_small") + prediction + 2 * 101 * peer("gsdesign_prior")
}

function measure(what, figure) { printf "| %s | %s |\n", what, figure }
function relative(what, name) { measure(what, times(ours(name))) }
function megabytes(job) { return sprintf("%.0f MB", ours("megabytes_" job)) }

function series(what, name, list,    steps, count, i, times_taken) {
  count = split(list, steps, ", ")
  for (i = 1; i <= count; i++) times_taken = times_taken (i > 1 ? ", " : "") duration(ours(name "_" steps[i]))
  measure(sprintf(what, list), times_taken)
}

function compiling(what, name,    live, released) {
  live = peer("released_build")
  released = live ? live : measured("baseline", "released_build")
  measure(what, sprintf("%s, or %.3g× the %s of version 0.1.0, header-only%s", duration(ours(name)), ours(name) / released,
    duration(released), live ? "" : " (baseline)"))
}

END {
  if (failed) exit 1
  print "| Work | Peer | Theirs | Ours | Ratio | Portable build |\n|---|---|---|---|---|---|"
  against("Survival study, whole", "study", "JAGS, SoftBart and gsDesign", study_in_r(), "sum of parts")
  against("Survival study, whole", "study", "the authors' scripts", measured("baseline", "scripts_study"),
    "baseline, sum of parts")
  stopping("D1", "d1")
  stopping("D2", "d2")
  stopping("ten looks", "ten")
  against("Stopping probabilities, D1", "d1", "mvtnorm", peer("mvtnorm_d1"))
  against("Stopping probabilities, D2", "d2", "mvtnorm", peer("mvtnorm_d2"))
  against("D1 over a prepared prior, plain", "plain",
    "gsDesign" (peer("gsdesign_prior") ? " at " peer("gsdesign_prior_drifts") " drifts" : "") grid("gsdesign_prior"),
    peer("gsdesign_prior"))
  against("Five-look spending bounds", "spend", "gsDesign" grid("gsdesign_spend"), peer("gsdesign_spend"))
  against("Five-look spending bounds", "spend", "rpact", peer("rpact_spend"))
  against("Soft BART fit, 60 × 6", "fit_small", "SoftBart", measured("baseline", "softbart_small"), "baseline")
  against("Soft BART fit, `friedman`", "fit_friedman", "SoftBart", measured("baseline", "softbart_friedman"), "baseline")
  against("Soft BART prediction", "predict", "SoftBart", measured("baseline", "softbart_predict"), "baseline")
  against("Forty predictive designs, enumerated", "ppseq", "plain R", measured("baseline", "r_ppseq"), "baseline")
  against("Simon's optimal and minimax designs", "simon", "clinfun", peer("clinfun_simon"))
  against("One simulated D1 trial", "trial", "R with JAGS", peer("jags_trial"))
  against("One event-driven trial with a delayed effect", "delayed_effect", "rpact", peer("rpact_delayed_effect"))
  against("Four doses in three stages, bounds and size", "mams", "MAMS", measured("baseline", "mams"), "baseline")
  against("Four doses in four stages, spending bounds", "lrstat", "lrstat", measured("baseline", "lrstat"), "baseline")
  against("One trial of four doses in three stages", "doses_trial", "rpact", peer("rpact_doses"))
  against("One effective MCMC draw", "effective_draw", "JAGS, the same five parameters", peer("jags_effective_draw"))
  against("One effective MCMC draw", "effective_draw", "JAGS, reduced by hand to one", peer("jags_reduced_draw"))

  print "\n| Measure | Ours |\n|---|---|"
  trials = ours("corrected") / ours("trial")
  measure("Corrected `evaluate` of D1, prepared",
    sprintf("%s, or %.0f simulated trials", duration(ours("corrected")), trials))
  relative("The survival design search, over the training of its emulator", "search")
  relative("`Exact` on two arms with a robust prior, over 50,000 simulated trials", "robust")
  relative("`calibrate` by `Simulator`, over one `simulate` of its precision", "calibration")
  relative("A binary `Goldilocks` trial, over an ordinary one with no calendar", "goldilocks")
  series("One `Survival` trial of %s patients", "patients", "500, 5000, 50000")
  relative("That growth, over the growth of n log n", "n_log_n")
  measure("Training for those four doses, at one size", duration(ours("doses_training")))
  series("Training for %s doses, at two sizes and `precision = 0.001`", "arms_training", "2, 4, 8")
  series("`evaluate` on that emulator, for %s doses", "arms_evaluate", "2, 4, 8")
  series("One trial of %s doses", "arms_trial", "2, 4, 8")
  relative("Two threads against one: `simulate`", "threads_simulate")
  relative("Two threads against one: training simulations", "threads_train")
  split("points replicates trials rows", sizes, " ")
  for (i = 1; i <= 4; i++) relative("Time at ten times the " sizes[i], "tenfold_" sizes[i])
  measure("Peak memory, the survival study", megabytes("study"))
  measure("Peak memory, 7,000 and 70,000 replicates", megabytes("replicates_1") ", " megabytes("replicates_10"))
  measure("Peak memory, 0.5 and 5 million trials", megabytes("trials_1") ", " megabytes("trials_10"))
  measure("Peak memory beside the input, 1,000,000 rows with intervals", megabytes("rows"))
  series("`stopping` at %s looks", "looks", "1, 3, 10, 50, 200")
  series("One trial and Laplace fit at %s parameters", "parameters", "2, 5, 10, 25")
  compiling("Rebuilding `first.cpp` at -O2 after an edit, with `bartbvm::compiled`", "rebuild")
  compiling("Building `first.cpp` at -O2, header-only", "header_only")
}
