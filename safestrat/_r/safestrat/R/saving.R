# Files that Python and the command line can open too.

safestratSave <- function(x, file, builderFile = NULL) {
  hidden <- if (inherits(x, "safestratTrial")) attr(x, "safestrat") else hiddenPart(x)
  if (!is.null(hidden$sequence)) fail("x holds a test and a sequence; keep it with saveRDS")
  if (!is.null(hidden$builder) && is.null(builderFile)) {
    fail("x holds records too; give a builderFile for them, or keep it with saveRDS")
  }
  if (!is.null(hidden$builder)) callPython("save", state = hidden$builder, file = path.expand(builderFile))
  callPython("save", state = hidden$state, file = path.expand(file))
  invisible(file)
}

safestratLoad <- function(file, builderFile = NULL) {
  value <- callPython("load", file = path.expand(file),
                      builder = if (!is.null(builderFile)) path.expand(builderFile))
  if (is.null(value$procedure)) return(asTrial(value))
  # A file does not record block sizes, so unless it holds pairs the update has to be told them.
  unknown <- if (any(value$n != value$blocks) && is.null(builderFile)) c(NA, NA)
  asResult(value, list(na = unknown, nb = unknown))
}
