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

stopifnot(identical(rownames(confint(look))[4], "high dose: OS"), nrow(summary(look)$table) == 4)
refuses(confint(look, level = 0.9), "cannot be chosen afterwards")

# Summaries and intervals of the other results; a design's table.
survival <- look$outcomes$OS
stopifnot(near(confint(survival, "high dose"), unlist(look$scorecard[4, c("low", "high")])))
print(summary(survival))
test <- safestratTest(rep(0, 9), rep(1, 9), wantConfidenceSequence = TRUE)
stopifnot(near(confint(test), test$confSeq), summary(test)$table$block == 9)
plan <- safestratDesign(0.7, 0.8, effect = "hazard_ratio", planned = TRUE, controlMedian = 365, accrual = 730,
                        start = as.Date("2027-01-04"), meetings = as.Date(c("2028-06-01", "2029-06-01")))
stopifnot(identical(summary(plan)$table$date, c("2028-06-01", "2029-06-01")))

# Medians' intervals are those of R's own survfit.
patients <- read.csv(example("simulated_survival.csv"))
deaths <- safestratTrial(group = "arm", control = "placebo", outcome = safestratTimeToEvent("days", event = "died"),
                         time = "enrolled", outcomeName = "death")
look <- safestratLook(deaths, patients, html = "masked.html", mask = "drug", steps = "steps.csv")
own <- summary(survival::survfit(survival::Surv(days, died) ~ 1, patients, subset = arm == "drug"))$table
stopifnot(grepl(sprintf("%.0f days (%.0f to %.0f)", own["median"], own["0.95LCL"], own["0.95UCL"]), gsub("\\s+", " ", look$text), fixed = TRUE),
          !any(grepl("placebo", readLines("masked.html"))), near(tail(read.csv("steps.csv")$e_value, 1), look$eValue))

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
