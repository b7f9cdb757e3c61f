\name{safestratTimeToEvent}
\alias{safestratTimeToEvent}
\alias{safestratEvents}
\alias{safestratNumeric}
\alias{safestratRatio}
\alias{safestratMeans}
\alias{safestratEstimated}
\title{Outcomes other than yes or no}
\description{
Each describes an outcome by the names of its columns, for the argument \code{outcome} of
\code{\link{safestratTrial}}.
}
\usage{
safestratTimeToEvent(duration = NULL, event = NULL, censored = NULL, end = NULL,
                     unit = NULL)
safestratEvents(events, exposure = NULL)
safestratNumeric(column, covariates = NULL, bounds = NULL)
safestratRatio(numerator, per, covariates = NULL)
safestratMeans(mean, sd = NULL, variance = NULL)
safestratEstimated(estimate, error, scale = NULL)
}
\arguments{
  \item{duration, end}{The time from entry to the event or to censoring, or the date of that. A
    right-censored \code{Surv} column needs no \code{event}.}
  \item{event, censored}{A column that marks events, or one that is positive for the censored.}
  \item{unit}{Of durations that are bare numbers: days, which is the default, or seconds, minutes,
    hours, weeks, months or years.}
  \item{events, exposure}{Counts of events, and their time at risk. Without that, the trial needs
    its \code{allocation}.}
  \item{column}{A number for each person.}
  \item{numerator, per}{The columns of a ratio of two sums, such as orders per session.}
  \item{mean, sd, variance}{The columns of a row of means, with one of the two spreads. The test is
    approximate.}
  \item{estimate, error, scale}{The columns of a row for each look, from a model of your own, on the
    scale \code{"difference"} or \code{"log_ratio"}. The test is approximate.}
  \item{covariates}{Columns that were known before randomisation.}
  \item{bounds}{The numbers are cut to these two, and the interval is then exact for their means.}
}
\value{A list that describes the outcome.}
\examples{
if (safestratAvailable()) {
  set.seed(1)
  simulated <- data.frame(day = 1:200, arm = c("old", "new"), minutes = rnorm(200, c(30, 35), 10))
  trial <- safestratTrial(group = "arm", control = "old", time = "day", planned = 200,
                          outcome = safestratNumeric("minutes"))
  print(safestratLook(trial, simulated))
}
}
