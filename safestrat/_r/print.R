# Print methods.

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
    line("The null hypothesis, a difference of ", null, x$h0, " in every stratum, ",
         if (x$rejected) paste("was rejected at block", count(x$rejectedAt)) else "is not rejected",
         " at alpha = ", x$alpha)
    if (x$rejected && x$eValue < 1 / x$alpha) {
      line("That rests on an earlier peak, and so on the order of the data not depending on their results")
    }
  }
  if (!is.null(x$comparison)) line("Effects are for ", x$comparison)
  if (!is.null(x$confSeq)) {
    what <- switch(x$procedure, MinCS = "smallest ", MaxCS = "largest ", MeanCS = "mean ", "")
    line(100 * x$ciValue, "% confidence sequence for the ", what, sub("_", " ", x$effect),
         ", treatment against control:")
    if (is.data.frame(x$confSeq)) print(x$confSeq, row.names = FALSE, digits = 4)
    else line("  ", paste(signif(x$confSeq, 4), collapse = " to "))
    if (any(unlist(x$confSeq[length(x$confSeq)]) == -Inf)) line("Inf to -Inf is empty: every value is rejected")
  }
  if (length(x$waitingFor)) line(count(x$queued), " blocks are queued, waiting for ", toString(x$waitingFor))
  if (isTRUE(x$unused > 0)) line(count(x$unused), " records are not yet used")
  for (reason in names(x$remarks)) line(count(x$remarks[[reason]]), " records ", reason)
  invisible(x)
}
