# summary and confint.

asIntervals <- function(low, high, names) matrix(c(low, high), ncol = 2, dimnames = list(names, c("low", "high")))

# An interval's level is set before the data are seen.
chosen <- function(intervals, parm, level) {
  if (!is.null(level)) fail("the level cannot be chosen afterwards: it is set by alpha, from the start")
  if (is.null(parm)) intervals else intervals[parm, , drop = FALSE]
}

confint.safestratLook <- function(object, parm = NULL, level = NULL, ...) {
  rows <- object$comparisons
  chosen(asIntervals(rows$low, rows$high, rows$treatment), parm, level)
}

confint.safestratStudyLook <- function(object, parm = NULL, level = NULL, ...) {
  rows <- object$scorecard
  names <- if (anyDuplicated(rows$outcome)) paste(rows$treatment, rows$outcome, sep = ": ") else rows$outcome
  chosen(asIntervals(rows$low, rows$high, names), parm, level)
}

confint.safestratReport <- function(object, parm = NULL, level = NULL, ...) {
  rows <- object$strata
  chosen(asIntervals(rows$low, rows$high, rows$stratum), parm, level)
}

confint.safestratResult <- function(object, parm = NULL, level = NULL, ...) {
  ends <- object$confSeq
  if (is.null(ends)) fail("this result has no interval; ask for one with wantConfidenceSequence = TRUE")
  intervals <- if (is.data.frame(ends)) asIntervals(ends$low, ends$high, ends$stratum) else asIntervals(ends[1], ends[2], object$effect)
  chosen(intervals, parm, level)
}

# A summary is the top of a result's report, and its table.
asSummary <- function(text, table) structure(list(text = text, table = table), class = "safestratSummary")

print.safestratSummary <- function(x, ...) {
  cat(x$text, "\n\n", sep = "")
  print(x$table, row.names = FALSE, digits = 4)
  invisible(x)
}

headline <- function(x) sub("\n\n.*", "", x$text)

summary.safestratLook <- function(object, ...) {
  asSummary(headline(object), object$comparisons[c("treatment", "outcomes", "estimate", "low", "high", "pValue", "rejected")])
}

summary.safestratStudyLook <- function(object, ...) {
  asSummary(headline(object), object$scorecard[c("treatment", "outcome", "estimate", "low", "high", "level", "status")])
}

summary.safestratReport <- function(object, ...) asSummary(headline(object), object$strata)

summary.safestratResult <- function(object, ...) {
  asSummary(paste(utils::capture.output(print(object)), collapse = "\n"), utils::tail(as.data.frame(object), 1))
}

summary.safestratDesign <- function(object, ...) {
  asSummary(headline(object), orElse(object$table, as.data.frame(object)[c("effectSize", "power", "outcomes", "alpha")]))
}
