near <- function(x, y, tolerance = 1e-9) all(abs(x - y) <= tolerance)
refuses <- function(expression, pattern) {
  error <- tryCatch({expression; NULL}, safestratError = identity)
  if (is.null(error) || !grepl(pattern, conditionMessage(error), fixed = TRUE)) {
    stop("expected an error with '", pattern, "', got: ", toString(error))
  }
}

warns <- function(expression, pattern) {
  stopifnot(grepl(pattern, tryCatch({expression; ""}, safestratWarning = conditionMessage), fixed = TRUE))
}
