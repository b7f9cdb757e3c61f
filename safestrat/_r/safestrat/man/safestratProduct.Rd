\name{safestratProduct}
\alias{safestratProduct}
\alias{safestratAverage}
\alias{safestratPseudoBayes}
\alias{safestratSwitch}
\alias{safestratKnownOddsRatio}
\alias{safestratKnownDifference}
\title{Combiners and known effects}
\description{
Values for the arguments \code{combiner} and \code{crosstalk} of \code{\link{safestratTest}}. They affect
power only.
}
\usage{
safestratProduct()
safestratAverage(weights = NULL)
safestratPseudoBayes(eta = 1, weights = NULL)
safestratSwitch(at = NULL, probabilities = NULL, eta = 1, weights = NULL)
safestratKnownOddsRatio(value, gridSize = NULL)
safestratKnownDifference(value, gridSize = NULL)
}
\arguments{
  \item{weights}{The strata's prior weights; equal by default.}
  \item{eta}{The learning rate.}
  \item{at, probabilities}{The blocks after which to follow the best stratum, and their prior.}
  \item{value}{The effect to bet on.}
  \item{gridSize}{1000 reproduces safestats' prior.}
}
\value{
A list that describes the setting.
}
\examples{
if (safestratAvailable()) {
  print(safestratTest(c(0, 0), c(1, 1), crosstalk = safestratKnownDifference(0.3)))
}
}
