# Run by test_bridge.py, with the folder of examples as its argument.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))
example <- function(name) file.path(commandArgs(TRUE)[1], name)

adtte <- read.csv(example("simulated_adtte.csv"))
goal <- function(code, planned) {
  safestratGoal(safestratTimeToEvent(end = "ADT", censored = "CNSR"), "lower", where = list(PARAMCD = code), planned = planned)
}
study <- safestratStudy(group = "TRTP", control = "placebo", treatment = c("low dose", "high dose"), id = "USUBJID",
                        time = "STARTDT", goals = list(myPFS = goal("PFS", 420), OS = goal("OS", 430)),
                        testing = safestratGraph(c(myPFS = 1), list(myPFS = c(OS = 1))))
look <- safestratLook(study, adtte, cutoff = "2024-09-01")
fromFile <- safestratLook(safestratReadProtocol(example("oncology.toml")), adtte, cutoff = "2024-09-01")
stopifnot(look$decision == "success", look$won$`high dose` == "myPFS", length(look$won$`low dose`) == 0,
          identical(as.data.frame(look)[-2], as.data.frame(fromFile)[-2]), look$outcomes$myPFS$rejected)
saveRDS(safestratReplan(safestratDrop(look, "low dose"), c(OS = 450)), "study.rds")
look <- safestratLook(readRDS("study.rds"), adtte, sources = list(OS = example("simulated_adtte.csv")), html = "study.html")
stopifnot(identical(look$won$`high dose`, c("myPFS", "OS")), look$outcomes$OS$planned == 450, file.size("study.html") > 0)
safestratSave(look, "study")
stopifnot(identical(safestratLook(safestratLoad("study"), adtte)$scorecard, look$scorecard))
refuses(safestratDrop(look, "high dose"), "the last treatment")
stopifnot(safestratDesign(protocol = example("oncology.toml"))$success > 0.9)

# Guardrails, planned looks and summaries.
log <- read.csv(example("simulated_checkout.csv"))
study <- safestratStudy(group = "variant", control = "old", id = "user", repeats = "sum", plannedLooks = 14, approximate = TRUE,
                        goals = list(revenue = safestratGoal(safestratNumeric("revenue"), "higher")),
                        guardrails = list(errors = safestratGuardrail(safestratRatio("errors", per = "sessions"), "lower", 1.15)))
stopifnot(identical(safestratLook(study, log, number = 14)$scorecard$status, c("won", "holds")))
means <- data.frame(arm = c("A", "B"), n = 5000, m = c(20.1, 21.6), s = c(25, 26))
trial <- safestratTrial(group = "arm", control = "A", outcome = safestratMeans("m", sd = "s"), total = "n", plannedLooks = 1)
stopifnot(near(safestratLook(trial, means)$pValue, 0.0035, 1e-4))
trial <- safestratTrial(outcome = safestratEstimated("gain", error = "se"), plannedLooks = 1)
stopifnot(near(safestratLook(trial, data.frame(gain = 2, se = 1))$pValue, 2 * pnorm(-2) / 0.95))
