# A trial and its looks. A look is the trial too, so it is what the next look starts from.

safestratTrial <- function(..., designObj = NULL) {
  settings <- asSettings(list(...))
  if (!is.null(designObj)) {
    if (is.null(designObj$trialSettings)) fail("designObj must come from safestratDesign(planned = TRUE)")
    settings <- c(settings, designObj$trialSettings[setdiff(names(designObj$trialSettings), names(settings))])
  }
  asTrial(callPython("trial", settings = asTrialSettings(settings)))
}

asTrialSettings <- function(settings) {
  if (!is.null(settings$allocation)) settings$allocation <- byStratum(settings$allocation, "allocation")
  for (name in intersect(names(settings), c("control", "treatment", "success"))) {
    if (is.object(settings[[name]])) settings[[name]] <- asLabels(settings[[name]])
  }
  settings$where <- asConditions(settings$where)
  settings
}

asExport <- function(data) {
  if (is.character(data) && length(data) == 1) return(list(file = path.expand(data)))
  if (!is.list(data)) fail("data must be a data frame or a file's path")
  list(frame = encodeFrame(data))
}

asCutoff <- function(x) {
  if (inherits(x, "POSIXt")) format(as.POSIXct(x), "%Y-%m-%d %H:%M:%OS6%z")
  else if (inherits(x, "difftime")) sprintf("%.6f seconds", as.double(x, units = "secs"))
  else if (inherits(x, "Date")) format(x) else x
}

asTrial <- function(value, class = NULL) {
  structure(value[names(value) != "state"], safestrat = list(state = value$state),
            class = c(class, "safestratTrial"))
}

safestratLook <- function(trial, data, lastIsOpen = FALSE, encoding = NULL, sheet = NULL, final = FALSE,
                          revised = FALSE, cutoff = NULL, html = NULL, number = NULL, sources = NULL,
                          steps = NULL, mask = NULL) {
  if (!inherits(trial, "safestratTrial")) fail("trial must come from safestratTrial, or be its last look")
  data <- asExport(data)
  options <- withoutNull(list(lastIsOpen = lastIsOpen, encoding = encoding, sheet = sheet, final = final,
                              revised = revised, cutoff = asCutoff(cutoff), number = number))
  value <- callPython("look", state = attr(trial, "safestrat")$state, options = options,
                      file = data$file, frame = data$frame, html = if (!is.null(html)) path.expand(html),
                      steps = if (!is.null(steps)) path.expand(steps), mask = mask,
                      sources = if (length(sources)) lapply(byOutcome(sources, "sources"), asExport))
  if (is.null(value$scorecard)) return(asTrial(value, c("safestratLook", "safestratText")))
  value$outcomes <- lapply(value$outcomes, structure, class = c("safestratLook", "safestratText"))
  asTrial(value, c("safestratStudyLook", "safestratText"))
}

safestratDrop <- function(x, treatment) {
  if (!inherits(x, "safestratTrial")) fail("x must be a trial or a study, or its last look")
  asTrial(callPython("drop", state = attr(x, "safestrat")$state, treatment = asLabels(treatment)))
}

safestratReplan <- function(x, outcomes) {
  if (!inherits(x, c("safestratTrial", "safestratResult"))) fail("x must be a trial, a test or a sequence")
  if (inherits(x, "safestratTrial") && !is.null(names(outcomes)) && isStudy(x)) outcomes <- as.list(outcomes)
  value <- callPython("replan", state = attr(x, "safestrat")$state, outcomes = outcomes)
  if (inherits(x, "safestratTrial")) return(asTrial(value))
  x$planned <- value$planned
  attr(x, "safestrat")$state <- value$state
  x
}
