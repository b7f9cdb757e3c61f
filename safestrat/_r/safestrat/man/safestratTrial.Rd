\name{safestratTrial}
\alias{safestratTrial}
\alias{safestratLook}
\alias{safestratReplan}
\alias{safestratDrop}
\title{Monitor a trial}
\description{
Describe the trial once, and give it all the data so far at every look. The order of the rows never
matters. A look is the trial too: start the next look from it. Without \code{time} that is needed for
the guarantee.
}
\usage{
safestratTrial(..., designObj = NULL)
safestratLook(trial, data, lastIsOpen = FALSE, encoding = NULL, sheet = NULL,
              final = FALSE, revised = FALSE, cutoff = NULL, html = NULL,
              number = NULL, sources = NULL, steps = NULL, mask = NULL)
safestratReplan(x, outcomes)
safestratDrop(x, treatment)
}
\arguments{
  \item{\dots}{The arguments of Python's \code{Trial}, in camel case. For other outcomes than yes or no, see
    \code{\link{safestratTimeToEvent}}. The columns: \code{group},
    \code{outcome}, \code{stratum}, \code{time}, \code{id}, \code{count}, \code{total} or \code{counts}.
    Their meaning: \code{control}, \code{treatment}, \code{success}, \code{runningTotals},
    \code{nonEvents}, \code{missing}, \code{missingValues}. The rows: \code{where}, a named list,
    \code{repeats}, \code{cluster} and \code{conflicts}. The test: \code{planned} or \code{plannedLooks},
    \code{approximate}, \code{alpha},
    \code{alternative}, \code{effect}, \code{null}, \code{allocation}, \code{reserve}. The report: \code{title},
    \code{outcomeName}.}
  \item{designObj}{A design made with \code{planned = TRUE}, for the settings that are not given.}
  \item{trial}{A trial, or its last look.}
  \item{data}{All the data so far: a data frame, or the path of a file.}
  \item{lastIsOpen}{Whether to hold back the last time, because more records may come for it.}
  \item{encoding, sheet}{For a file that needs them.}
  \item{final}{Whether the trial ends with these new records, short of its plan.}
  \item{revised}{Whether earlier records were corrected, blind to the groups.}
  \item{cutoff}{A date or number. Whatever came later is ignored.}
  \item{html}{A file to write the report to, as one self-contained web page.}
  \item{mask}{The arm that this page is to call A. It then does not say which is the control.}
  \item{steps}{A file to write each bet to. The package's script \file{check_steps.R} checks it.}
  \item{number}{Which of the \code{plannedLooks} this is, if the trial is not kept.}
  \item{sources}{For a \link[=safestratStudy]{study}: other data for some outcomes, in a list by their names.}
  \item{x}{A trial, a study, a look, or a test or a sequence that has a plan.}
  \item{treatment}{One of several treatments, which gets no more people.}
  \item{outcomes}{The new planned number of people or events. It may depend on the results so far.
    For a study, it may be named by outcome.}
}
\value{
A look has \code{rejected}, \code{rejectedAt}, \code{eValue}, \code{logEValue}, \code{pValue},
\code{outcomes}, \code{events}, \code{used} and \code{warnings}, and the data frames \code{comparisons}, \code{strata},
\code{history} and \code{looks}. With one treatment it also has \code{estimate}, \code{confSeq}, \code{averageEffect}, \code{heterogeneity} and
\code{fixedN}. It holds the whole state, so \code{saveRDS} keeps the trial.
}
\examples{
if (safestratAvailable()) {
  set.seed(1)
  simulated <- data.frame(day = 1:200, arm = c("placebo", "drug"),
                          cured = runif(200) < c(0.3, 0.6))
  trial <- safestratTrial(group = "arm", outcome = "cured", control = "placebo",
                          time = "day", planned = 200)
  look <- safestratLook(trial, simulated[1:100, ])
  print(safestratLook(safestratReplan(look, 240), simulated))
}
}
