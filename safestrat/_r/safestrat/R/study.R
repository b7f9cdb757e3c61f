# A study. It is looked at, changed and saved as a trial is.

safestratStudy <- function(..., goals, guardrails = NULL) {
  asTrial(callPython("study", settings = asTrialSettings(asSettings(list(...))), goals = byOutcome(goals, "goals"),
                     guardrails = if (length(guardrails)) byOutcome(guardrails, "guardrails")))
}

safestratGoal <- function(outcome = NULL, better, ...) {
  asTrialSettings(asSettings(list(outcome = outcome, better = better, ...)))
}

safestratGuardrail <- function(outcome = NULL, better, margin, ...) safestratGoal(outcome, better, margin = margin, ...)

safestratGraph <- function(weights, transitions = NULL) {
  withoutNull(list(weights = as.list(weights), transitions = if (length(transitions)) lapply(transitions, as.list)))
}

safestratReadProtocol <- function(file) asTrial(callPython("protocol", file = path.expand(file)))

# A study has a plan for each outcome.
isStudy <- function(x) is.list(x[["planned"]]) || !is.null(x[["scorecard"]])

byOutcome <- function(values, what) {
  if (!is.list(values) || is.null(names(values)) || !all(nzchar(names(values))) || anyDuplicated(names(values))) {
    fail(what, " must be a list, with a name of its own for each outcome")
  }
  values
}

as.data.frame.safestratStudyLook <- function(x, ...) x$scorecard
