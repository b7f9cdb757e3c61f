\name{safestratStudy}
\alias{safestratStudy}
\alias{safestratGoal}
\alias{safestratGuardrail}
\alias{safestratGraph}
\alias{safestratReadProtocol}
\title{A study with several outcomes}
\description{
A treatment succeeds when a goal has won and every guardrail holds. Look at a study with
\code{\link{safestratLook}}, as at a trial.
}
\usage{
safestratStudy(..., goals, guardrails = NULL)
safestratGoal(outcome = NULL, better, ...)
safestratGuardrail(outcome = NULL, better, margin, ...)
safestratGraph(weights, transitions = NULL)
safestratReadProtocol(file)
}
\arguments{
  \item{\dots}{Those of \code{\link{safestratTrial}}, for all outcomes or for one. A study also takes a
    \code{title}, and \code{testing}: \code{"holm"}, \code{"in_order"}, \code{"all"} or a graph.}
  \item{goals, guardrails}{Lists of them, by name.}
  \item{outcome}{As in a trial.}
  \item{better}{\code{"higher"} or \code{"lower"}.}
  \item{margin}{The worst effect that is acceptable.}
  \item{weights}{Each goal's share of the level, by name.}
  \item{transitions}{For each goal by name, the shares that pass to the others when it wins.}
  \item{file}{A protocol in TOML, of a study or a trial.}
}
\value{
A study's look has its \code{decision}, the lists \code{decisions} and \code{won} by treatment, the data frame
\code{scorecard}, and a look at each of its \code{outcomes}.
}
\examples{
if (safestratAvailable()) {
  set.seed(1)
  simulated <- data.frame(arm = c("placebo", "drug"), cured = runif(400) < c(0.3, 0.6),
                          sick = runif(400) < 0.3)
  study <- safestratStudy(group = "arm", control = "placebo", planned = 400,
    goals = list(cure = safestratGoal("cured", better = "higher")),
    guardrails = list(nausea = safestratGuardrail("sick", better = "lower", margin = 2)))
  as.data.frame(safestratLook(study, simulated))
}
}
