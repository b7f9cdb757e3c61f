# Printing, and results as data frames.

# What NAMESPACE does for the installed package.
registerMethods <- function(code) {
  for (name in grep("^(print|plot|summary|confint|as[.]data[.]frame)[.]safestrat", ls(code), value = TRUE)) {
    registerS3method(sub("[.]safestrat.*", "", name), sub(".*[.]", "", name), code[[name]], asNamespace("stats"))
  }
}

print.safestratTrial <- function(x, ...) print.safestratText(x)

print.safestratText <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  invisible(x)
}

print.safestratResult <- function(x, ...) {
  line <- function(...) cat(..., "\n", sep = "")
  count <- function(n) format(n, big.mark = ",", scientific = FALSE)
  line("safestrat ", x$procedure, ": ", count(x$blocks), " blocks, with ", count(x$n[["nObsA"]]),
       " control and ", count(x$n[["nObsB"]]), " treatment outcomes")
  if (!is.null(x$eValue)) {
    line("e-value ", format(x$eValue, digits = 5), " (log ", format(x$logEValue, digits = 6),
         "), anytime-valid p-value ", format(x$pValue, digits = 3))
    null <- switch(x$alternative, greater = "at most ", less = "at least ", "")
    claim <- if (x$procedure == "SafeHeterogeneity") "one odds ratio" else paste0("a difference of ", null, x$h0)
    line("The null hypothesis, ", claim, " in every stratum, ",
         if (x$rejected) paste("was rejected at block", count(x$rejectedAt)) else "is not rejected",
         " at alpha = ", x$alpha)
    if (x$rejected && x$eValue < 1 / x$alpha) {
      line("That rests on an earlier peak, and so on the order of the data not depending on their results")
    }
  }
  if (!is.null(x$comparison)) line("Effects are for ", x$comparison)
  if (!is.null(x$confSeq)) {
    what <- switch(x$procedure, MinCS = "smallest ", MaxCS = "largest ", MeanCS = "mean ",
                   OverallCS = "overall ", "")
    line(100 * x$ciValue, "% confidence sequence for the ", what, sub("_", " ", x$effect),
         ", treatment against control:")
    if (is.data.frame(x$confSeq)) print(x$confSeq, row.names = FALSE, digits = 4)
    else if (identical(x$procedure, "SafeCMH") && x$alternative != "two-sided") {
      isLower <- x$alternative == "greater"
      line(if (isLower) "  at least " else "  at most ", signif(x$confSeq[2 - isLower], 4), " (one-sided)")
    } else line("  ", paste(signif(x$confSeq, 4), collapse = " to "))
    if (any(unlist(x$confSeq[length(x$confSeq)]) == -Inf)) line("Inf to -Inf is empty: every value is rejected")
  }
  if (!is.null(x$planned)) line(count(sum(x$n)), " of the planned ", count(x$planned), " outcomes")
  if (length(x$waitingFor)) {
    line(count(x$queued), " blocks are queued, waiting for the strata ", toString(dQuote(x$waitingFor, FALSE)))
  }
  if (isTRUE(x$unused > 0)) line(count(x$unused), " records are not yet used")
  for (reason in names(x$remarks)) line(count(x$remarks[[reason]]), " records ", reason)
  invisible(x)
}

# The history, or without one a single row of the current results.
as.data.frame.safestratResult <- function(x, ...) {
  if (!is.null(x$history)) return(x$history)
  if (is.data.frame(x$confSeq)) return(x$confSeq)
  list2DF(withoutNull(list(block = x$blocks, logEValue = x$logEValue, low = x$confSeq[1], high = x$confSeq[2])))
}

as.data.frame.safestratReport <- function(x, ...) x$strata

as.data.frame.safestratLook <- function(x, ...) x$comparisons

as.data.frame.safestratDesign <- function(x, ...) {
  list2DF(Filter(function(value) is.atomic(value) && length(value) == 1, unclass(x)[names(x) != "text"]))
}
