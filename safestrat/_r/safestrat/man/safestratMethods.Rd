\name{safestratMethods}
\alias{plot.safestratLook}
\alias{plot.safestratResult}
\alias{plot.safestratReport}
\alias{plot.safestratDesign}
\alias{as.data.frame.safestratLook}
\alias{as.data.frame.safestratResult}
\alias{as.data.frame.safestratReport}
\alias{as.data.frame.safestratDesign}
\alias{summary.safestratLook}
\alias{summary.safestratStudyLook}
\alias{summary.safestratReport}
\alias{summary.safestratResult}
\alias{summary.safestratDesign}
\alias{confint.safestratLook}
\alias{confint.safestratStudyLook}
\alias{confint.safestratReport}
\alias{confint.safestratResult}
\title{Plot or sum up a result, or turn it into a data frame}
\description{
The plots show the evidence, the intervals and the strata; of a design, its power. The data frame has
a row for each treatment of a look, each block of a result, or each stratum of a report.
\code{summary} gives the main figures, and \code{confint} the intervals, whose level is set by alpha.
}
\usage{
\method{plot}{safestratLook}(x, ...)
\method{plot}{safestratResult}(x, ...)
\method{plot}{safestratReport}(x, ...)
\method{plot}{safestratDesign}(x, ...)
\method{as.data.frame}{safestratLook}(x, ...)
\method{as.data.frame}{safestratResult}(x, ...)
\method{as.data.frame}{safestratReport}(x, ...)
\method{as.data.frame}{safestratDesign}(x, ...)
}
\arguments{
  \item{x}{A look, a result, a report or a design.}
  \item{\dots}{Not used.}
}
\value{
\code{plot} returns \code{x}, invisibly.
}
\examples{
if (safestratAvailable()) {
  result <- safestratCMH(c(10, 4), c(22, 13), na = 50, nb = 50)
  plot(result)
  print(as.data.frame(result))
}
}
