\name{safestratSave}
\alias{safestratSave}
\alias{safestratLoad}
\title{Exchange a trial or a procedure with Python}
\description{
These are the files of Python and the command line. Within R, \code{saveRDS} is simpler.
}
\usage{
safestratSave(x, file, builderFile = NULL)
safestratLoad(file, builderFile = NULL)
}
\arguments{
  \item{x}{A trial, a look, a test or a sequence.}
  \item{file}{A path.}
  \item{builderFile}{A second path, for a test's records that still wait for a block.}
}
\value{
\code{safestratLoad} returns the trial or the result.
}
\examples{
if (safestratAvailable()) {
  file <- safestratSave(safestratTest(c(0, 0), c(1, 1)), tempfile())
  print(safestratLoad(file))
}
}
