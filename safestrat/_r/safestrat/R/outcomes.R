# The kinds of outcome. tests/support/r_constructors.py writes this file.

safestratTimeToEvent <- function(duration = NULL, event = NULL, censored = NULL, end = NULL, unit = NULL) {
  if (is.null(event)) event <- if (is.null(censored) && !is.null(duration)) paste0(duration, ".status")
  setting("TimeToEvent", duration = duration, event = event, censored = censored, end = end, unit = unit)
}

safestratEvents <- function(events, exposure = NULL) {
  setting("Events", events = events, exposure = exposure)
}

safestratNumeric <- function(column, covariates = NULL, bounds = NULL) {
  setting("Numeric", column = column, covariates = covariates, bounds = bounds)
}

safestratRatio <- function(numerator, per, covariates = NULL) {
  setting("Ratio", numerator = numerator, per = per, covariates = covariates)
}

safestratMeans <- function(mean, sd = NULL, variance = NULL) {
  setting("Means", mean = mean, sd = sd, variance = variance)
}

safestratEstimated <- function(estimate, error, scale = NULL) {
  setting("Estimated", estimate = estimate, error = error, scale = scale)
}
