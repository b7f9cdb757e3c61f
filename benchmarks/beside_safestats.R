# Times safestrat beside safestats, if that is installed, on simulated data:
#     RETICULATE_PYTHON=.venv/bin/python Rscript benchmarks/beside_safestats.R
# The three take turns, so that a busy machine slows all alike. Ratios are medians over the turns,
# with their quartiles.

source(reticulate::import("safestrat")$r_bridge())
hasPeer <- requireNamespace("safestats", quietly = TRUE)

set.seed(1)
ya <- rbinom(1e5, 1, 0.3)
yb <- rbinom(1e5, 1, 0.4)
python <- reticulate::py_run_string("
import statistics, timeit, numpy as np, safestrat as ss
def load(a, b):
    global ya, yb
    ya, yb = (np.frombuffer(y, np.int32).astype(np.int64) for y in (a, b))
def follow(days, died, arm):
    global people
    people = dict(days=np.array(days), died=np.array(died), arm=np.array(arm), entry=np.arange(2000) / 4)
def seconds(code, repeats):
    return statistics.median(timeit.repeat(code, globals=globals(), number=1, repeat=int(repeats)))
")
python$load(writeBin(ya, raw()), writeBin(yb, raw()))

people <- data.frame(arm = rbinom(2000, 1, 0.5), entry = 0:1999 / 4)
lifetime <- rexp(2000, 0.9^people$arm / 600)
people$days <- pmin(lifetime, 900 - people$entry)
people$died <- as.integer(lifetime < 900 - people$entry)
python$follow(people$days, people$died, people$arm)

seconds <- function(call, repeats) {
  median(replicate(repeats, {
    start <- Sys.time()
    capture.output(suppressMessages(invisible(eval(call))))
    as.numeric(Sys.time() - start, units = "secs")
  }))
}

if (hasPeer) design <- safestats::designSafeTwoProportions(na = 1, nb = 1, nBlocksPlan = 1e5)
if (hasPeer) logrank <- safestats::designSafeLogrank(hrMin = 0.8)
jobs <- list(
  "log-rank, 2,000 people" = list(
    quote(safestats::safeLogrankTest(survival::Surv(days, died) ~ factor(arm), logrank, data = people)),
    paste("ss.Trial(group='arm', control=0, outcome=ss.TimeToEvent('days', event='died'), time='entry',",
          "planned=1400).look(people)"),
    quote(safestratLook(safestratTrial(group = "arm", control = 0, time = "entry", planned = 1400,
                                       outcome = safestratTimeToEvent("days", event = "died")), people)),
    repeats = 9, turns = 9),
  "test, 100,000 pairs" = list(
    quote(safestats::safeTwoProportionsTest(ya, yb, design)),
    "ss.SafeTest(crosstalk='none', history=False).update(ss.Blocks(ya, yb)).e_value",
    quote(safestratTest(ya, yb, crosstalk = "none", history = FALSE)), repeats = 50, turns = 21),
  "  the same, with a history" = list(
    quote(safestats::safeTwoProportionsTest(ya, yb, design)),
    "ss.SafeTest(crosstalk='none').update(ss.Blocks(ya, yb)).e_value",
    quote(safestratTest(ya, yb, crosstalk = "none")), repeats = 50, turns = 21),
  "  with safestats' design" = list(
    quote(safestats::safeTwoProportionsTest(ya, yb, design)),
    "ss.SafeTest(crosstalk='none').update(ss.Blocks(ya, yb)).e_value",
    quote(safestratTest(ya, yb, design)), repeats = 50, turns = 21),
  "interval, 1,000 pairs" = list(
    quote(safestats::computeConfidenceBoundsForDifferenceTwoProportions(ya[1:1000], yb[1:1000], 200, design)),
    "ss.StratumCS(crosstalk='none').update(ss.Blocks(ya[:1000], yb[:1000])).interval",
    quote(safestratStratumCS(ya[1:1000], yb[1:1000], crosstalk = "none")), repeats = 50, turns = 9),
  "design, 0.2 at 80% power" = list(
    quote(safestats::designSafeTwoProportions(na = 1, nb = 1, delta = 0.2, beta = 0.2)),
    "ss.design(0.2, 0.8, crosstalk='none', progress=False)",
    quote(safestratDesign(0.2, 0.8, crosstalk = "none", progress = FALSE)), repeats = 7, turns = 3)
)

beside <- function(ours, theirs) {
  ratios <- quantile(theirs / ours, c(0.5, 0.25, 0.75), na.rm = TRUE)
  sprintf("%9.1f ms%7.0fx (%4.0f to %4.0f)", 1e3 * median(ours), ratios[1], ratios[2], ratios[3])
}

cat(sprintf("%-28s%12s%12s%8s%27s%8s\n", "", "safestats", "Python", "ratio", "bridge", "ratio"))
for (name in names(jobs)) {
  job <- jobs[[name]]
  times <- replicate(job$turns, c(if (hasPeer) seconds(job[[1]], 1) else NA,
                                  python$seconds(job[[2]], job$repeats),
                                  seconds(job[[3]], job$repeats)))
  cat(sprintf("%-28s%10.2f s%s%s\n", name, median(times[1, ]),
              beside(times[2, ], times[1, ]), beside(times[3, ], times[1, ])))
}

cat("\nEvents for 80% power at a hazard ratio of 0.7, planned and on average, over Schoenfeld's\n")
if (hasPeer) {
  capture.output(plan <- safestats::designSafeLogrank(hrMin = 0.7, beta = 0.2, nSim = 4000), file = nullfile())
  cat("safestats", round(c(plan$nPlan, plan$nMean) / (4 * 7.849 / log(0.7)^2), 2), "\n")
}
if (requireNamespace("rpact", quietly = TRUE)) {
  plan <- rpact::getDesignCharacteristics(
    rpact::getDesignGroupSequential(kMax = 5, typeOfDesign = "OF", alpha = 0.05, sided = 2, beta = 0.2))
  cat("rpact", round(c(plan$inflationFactor, plan$averageSampleNumber1), 2), "\n")
}
