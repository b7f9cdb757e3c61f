\name{safestratTest}
\alias{safestratTest}
\alias{safestratCMH}
\alias{safestratHeterogeneity}
\alias{safestratOverallCS}
\alias{safestratStratumCS}
\alias{safestratMinCS}
\alias{safestratMaxCS}
\alias{safestratMeanCS}
\alias{safestratAnalyze}
\alias{safestratUpdate}
\encoding{UTF-8}
\title{Tests and confidence sequences on blocks}
\description{
The test of Turner and Gr\enc{ü}{ue}nwald (2023), the conditional test for whole tables, the test that
the strata's odds ratios differ, and sequences for the overall effect, each stratum, the smallest,
the largest and a weighted mean. \code{safestratAnalyze} reports on several at once.
\code{safestratUpdate} takes new data only, and leaves \code{x} as it was.
}
\usage{
safestratTest(ya = numeric(), yb = if (!length(ya)) numeric(), designObj = NULL,
  wantConfidenceSequence = FALSE, ciValue = NULL, ...)
safestratCMH(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratHeterogeneity(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratOverallCS(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratStratumCS(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratMinCS(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratMaxCS(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratMeanCS(ya = numeric(), yb = if (!length(ya)) numeric(),
  designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL, nb = NULL)
safestratAnalyze(ya, yb = NULL, designObj = NULL, ..., stratum = NULL,
  strata = NULL, na = NULL, nb = NULL)
safestratUpdate(x, ya, yb = NULL, ..., stratum = NULL, na = NULL, nb = NULL)
}
\arguments{
  \item{ya}{Each block's control successes; or a data frame of records; or a 2x2xK table.}
  \item{yb}{Each block's treatment successes.}
  \item{designObj}{From \code{\link{safestratDesign}}, or from safestats' \code{designSafeTwoProportions}.}
  \item{wantConfidenceSequence, ciValue}{Whether to add each stratum's sequence, and its level.}
  \item{\dots}{The Python arguments in camel case, such as \code{planned} or \code{alternative}. For a data
    frame, also the columns \code{group}, \code{outcome}, \code{period}, \code{id}, \code{count} and
    \code{total}, and \code{control}, \code{treatment}, \code{success}, \code{missing},
    \code{runningTotals} and \code{lastIsOpen}.}
  \item{stratum}{Each block's label, or the names of a data frame's columns.}
  \item{strata}{All the labels, including any still to come.}
  \item{na, nb}{The size of a block in each group.}
  \item{x}{An earlier result.}
}
\value{
A list with those of \code{eValue}, \code{logEValue}, \code{pValue}, \code{rejected}, \code{rejectedAt},
\code{estimate}, \code{confSeq}, \code{strata} and \code{history} that apply. It holds the whole state, so
\code{saveRDS} keeps it.
}
\examples{
if (safestratAvailable()) {
  running <- safestratTest(c(0, 0, 1, 0), c(1, 1, 1, 1), stratum = c(1, 2, 1, 2))
  print(safestratUpdate(running, 0, 1, stratum = 1))
  print(safestratOverallCS(162, 8, na = 18325, nb = 18198, effect = "risk_ratio"))
}
}
