# Run by test_bridge.py in a scratch folder. Any failure stops the script.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
stopifnot(all(startsWith(ls(), "safestrat")))

source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))

# A design of safestats, with the fields that designSafeTwoProportions gives it, yields its e-value.
for (case in jsonlite::read_json(commandArgs(TRUE)[1], TRUE, simplifyDataFrame = FALSE)$single_stratum) {
  design <- structure(class = "safeDesign", list(
    nPlan = c(na = case$na, nb = case$nb, nBlocksPlan = 100), alpha = 0.05, testType = "2x2",
    betaPriorParameterValues = as.list(setNames(case$prior, c("betaA1", "betaA2", "betaB1", "betaB2"))),
    esMin = c(difference = case$restriction_value), alternativeRestriction = case$restriction,
    alternative = if (case$restriction == "none") "twoSided" else "greater"
  ))
  result <- safestratTest(case$ya, case$yb, design, wantConfidenceSequence = TRUE)
  stopifnot(near(log(result$eValue), case$log_e), near(result$confSeq, case$interval_95, 0.01),
            result$n[["nObsB"]] == case$nb * length(case$yb), result$ciValue == 0.95)
}

# Every procedure, streamed in two parts and saved for Python to check.
labels <- c("NA", "Z\u00fcrich", "\u6771\u4eac")
ya <- rep(c(0, 0, 1, 0), 15)
yb <- rep(c(1L, 2L, 1L, 0L), 15)
stratum <- rep(labels[c(2, 1, 3)], 20)
first <- function(procedure, ...) procedure(ya[1:59], yb[1:59], stratum = stratum[1:59], nb = 2, ...)
started <- list(
  test = first(safestratTest, crosstalk = "mix", combiner = safestratSwitch(5:20), null = -0.1,
               alternative = "greater"),
  stratum = first(safestratStratumCS, effect = "risk_ratio", crosstalk = safestratKnownOddsRatio(2)),
  min = first(safestratMinCS, side = "upper", combiner = safestratPseudoBayes(2), prior = list(a = 1:2)),
  max = first(safestratMaxCS, strata = labels, cells = 32, alpha = 0.1),
  mean = first(safestratMeanCS, weights = setNames(c(1, 2, 1), labels), method = "rounds"),
  cmh = first(safestratCMH, priorScale = 2)
)
for (name in names(started)) {
  saveRDS(started[[name]], "kept.rds")
  finished <- safestratUpdate(readRDS("kept.rds"), ya[60], yb[60], stratum = stratum[60])
  stopifnot(finished$blocks == 60, started[[name]]$blocks == 59, is.list(finished),
            any(grepl("60 blocks", capture.output(print(finished)))))
  safestratSave(finished, name)
}
stopifnot(identical(started$stratum$confSeq$stratum, labels), is.data.frame(started$test$strata))
stopifnot(safestratUpdate(safestratLoad("from_python"), 0, 1, stratum = 2)$blocks == 4)
refuses(safestratUpdate(safestratLoad("cmh"), 0, 1), "na must be given")
path <- safestratTest(ya, yb, nb = 2, history = TRUE)
stopifnot(nrow(path$history) == 60, path$history$logEValue[60] == path$logEValue)

# Labels: `strata` for each block, factors, other encodings, and numbers as names.
byBlock <- safestratTest(ya, yb, strata = stratum, nb = 2)
stopifnot(byBlock$eValue == safestratTest(ya, yb, stratum = factor(stratum), nb = 2)$eValue)
stopifnot(identical(safestratTest(0, 1, stratum = iconv(labels[2], "UTF-8", "latin1"))$strata$stratum, labels[2]))
stopifnot(nrow(safestratTest(0, 1, stratum = factor("b", c("a", "b")))$strata) == 2)
stopifnot(safestratMeanCS(0, 1, stratum = 1e5, weights = c("100000" = 1))$blocks == 1)
stopifnot(safestratTest(TRUE, FALSE)$eValue == 1, safestratTest()$blocks == 0)

refuses(safestratTest(c(TRUE, NA), c(1, 1)), "ya[2] is NA")
refuses(safestratTest(c(0L, 1L), c(NA, 1L)), "yb[1] is NA")
refuses(safestratTest(c(0, 1), c(1, 1), stratum = c("a", NA)), "stratum[2] is missing")
refuses(safestratTest(c(0, 1), c(1, 1), stratum = addNA(factor(c("a", NA)))), "missing")
refuses(safestratTest(factor(c(0, 1)), c(1, 1)), "ya must be counts, not factor")
refuses(safestratTest(c(0, 2), c(1, 1)), "ya[2] is 2, but na is 1")
refuses(safestratTest(0, 1, na = 2^31 + 1), "the limit")
refuses(safestratTest(0, 1, alpha = NA), "alpha must be")
refuses(safestratTest(0, 1, history = NA), "history must be")
refuses(safestratTest(0, 1, crossTalk = "none"), "no argument 'crossTalk'")

# Records, in two parts that split a pair.
set.seed(1)
frame <- data.frame(arm = factor(rep(c("old", "new"), 40)), cured = runif(80) < c(0.3, 0.7),
                    site = rep(1:2, each = 2), day = as.Date("2024-01-01") + 0:79 %/% 10)
ofRecords <- function(procedure, rows, ...) {
  procedure(rows, group = "arm", outcome = "cured", control = "old", stratum = "site", ...)
}
part <- ofRecords(safestratTest, frame[1:41, ])
whole <- safestratTest(frame$cured[c(TRUE, FALSE)], frame$cured[c(FALSE, TRUE)], stratum = rep(1:2, 20))
stopifnot(part$unused == 1, safestratUpdate(part, frame[42:80, ])$eValue == whole$eValue)
refuses(safestratSave(part, "part"), "builderFile")
safestratSave(part, "part", "records")
stopifnot(safestratUpdate(safestratLoad("part", "records"), frame[42:80, ], group = "arm",
                          outcome = "cured", control = "old", stratum = "site")$eValue == whole$eValue)
report <- ofRecords(safestratAnalyze, frame, weights = c("1" = 1, "2" = 3))
stopifnot(report$eValue == whole$eValue, length(report$mean$confSeq) == 2, sum(report$strata$nb) == 40,
          any(grepl("Decision", capture.output(print(report)))))
stopifnot(ofRecords(safestratCMH, frame, period = "day")$blocks == 16)
frame$cured[3] <- NA
refuses(ofRecords(safestratTest, frame), "outcome[3] is missing")
stopifnot(ofRecords(safestratTest, frame, missing = "drop")$remarks[["dropped, with no outcome"]] == 1)

# A table, as mantelhaen.test takes it.
tables <- array(c(22, 10, 28, 40, 13, 4, 37, 46), c(2, 2, 2), list(c("new", "old"), c("yes", "no"), NULL))
classical <- mantelhaen.test(tables, correct = FALSE)
report <- safestratAnalyze(tables)
stopifnot(near(report$fixedN$statistic, classical$statistic), report$confSeq[1] > 1,
          report$confSeq[1] < classical$estimate, classical$estimate < report$confSeq[2],
          safestratCMH(tables[2:1, , ], control = "old")$eValue == report$eValue)
dimnames(tables)[[2]] <- 1:0
flipped <- safestratCMH(tables[, 2:1, ], control = "old", alternative = "two.sided")
stopifnot(flipped$confSeq == report$confSeq, flipped$comparison == "1 under new against old")
refuses(safestratCMH(array(1, c(3, 2, 2))), "2x2xK")
stopifnot(grepl("SafeCMH", tryCatch(safestratTest(tables), safestratWarning = conditionMessage)))

# A design is a design object too.
plan <- safestratDesign(0.3, 0.8, nb = 2, restricted = TRUE, trials = 100, alpha = 0.1)
planned <- safestratTest(ya, yb, plan)
stopifnot(plan$nPlan[["nBlocksPlan"]] == plan$blocks, planned$alpha == 0.1,
          planned$eValue == safestratTest(ya, yb, nb = 2, crosstalk = safestratKnownDifference(0.3))$eValue)
refuses(safestratDesign(0, 0.8), "cannot be reached")

# From safestats: a one-sided design stays one-sided, and its other arguments are accepted.
design$alternativeRestriction <- "difference"
design$esMin <- c(difference = 0.2)
design$nPlan[c("na", "nb")] <- 1
harm <- list(rep(1, 40), rep(c(0, 0, 0, 1), 10))
stopifnot(safestratCMH(harm[[1]], harm[[2]])$rejected, !safestratCMH(harm[[1]], harm[[2]], design)$rejected,
          !safestratAnalyze(harm[[1]], harm[[2]], design, test = "conditional")$rejected,
          !safestratCMH(harm[[1]], harm[[2]], plan, nb = 1)$rejected)
pilot <- safestratTest(ya, pmin(yb, 1), pilot = TRUE, wantConfidenceSequence = TRUE, confidenceBoundGridPrecision = 20)
stopifnot(pilot$eValue == safestratTest(ya, pmin(yb, 1), crosstalk = "none")$eValue)
stopifnot(safestratTest(ya, yb, na = plan$nPlan["na"], nb = plan$nPlan["nb"])$n == c(60, 120))
for (sizes in list(c(x = 1, y = 3), c(1, 3))) {
  byStratum <- safestratDesign(0.3, blocks = 20, na = sizes, trials = 20)
  running <- safestratTest(c(2, 0, 1), c(1, 1, 0), byStratum, stratum = c("y", "x", "y"))
  stopifnot(safestratUpdate(running, 1, 1, stratum = "x")$n == c(8, 4))
}

# Plans, the overall effect and heterogeneity.
withPlan <- safestratReplan(safestratCMH(ya, yb, nb = 2, planned = 1000), 200)
safestratSave(safestratUpdate(withPlan, 0, 1), "planned")
overall <- safestratOverallCS(162, 8, na = 18325, nb = 18198, effect = "risk_ratio")
differ <- safestratHeterogeneity(c(20, 60), c(60, 20), stratum = 1:2, na = 100, nb = 100)
stopifnot(withPlan$planned == 200, near(overall$estimate, 8 / 18198 / (162 / 18325)), differ$rejected)
refuses(safestratReplan(withPlan, 10), "fewer than")
# The default device has no letters for the labels of the strata.
for (result in c(started[names(started) != "stratum"], list(withPlan, overall, differ, report, plan))) {
  plot(result)
  stopifnot(nrow(as.data.frame(result)) > 0, length(capture.output(print(result))) > 1)
}
