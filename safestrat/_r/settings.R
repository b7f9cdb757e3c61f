# Settings: from arguments, and from a design.

BY_STRATUM <- c("weights", "roundSizes", "controlRate", "shares", "na", "nb")

# Named vectors of values by stratum become mappings.
asSettings <- function(values) {
  values <- withoutNull(values)
  if (length(values) && (is.null(names(values)) || !all(nzchar(names(values))))) {
    fail("further arguments must be named")
  }
  for (name in intersect(names(values), BY_STRATUM)) {
    if (!is.null(names(values[[name]]))) values[[name]] <- as.list(values[[name]])
  }
  values
}

setting <- function(.class, ...) asSettings(list(safestratClass = .class, ...))

# With a design of safestats, these settings give its own e-value.
designSettings <- function(design) {
  if (is.null(design)) return(list())
  if (inherits(design, "safestratDesign")) return(design$settings)
  if (!is.list(design) || !identical(design$testType, "2x2")) {
    fail("designObj must come from designSafeTwoProportions or safestratDesign")
  }
  beta <- unlist(design$betaPriorParameterValues)
  effect <- unname(design$esMin)
  list(
    alpha = design[["alpha"]],
    prior = list(a = beta[c("betaA1", "betaA2")], b = beta[c("betaB1", "betaB2")]),
    crosstalk = switch(design$alternativeRestriction,
      none = "none",
      difference = setting("KnownDifference", value = effect, gridSize = 1000),
      logOddsRatio = setting("KnownOddsRatio", value = exp(effect), gridSize = 1000)
    )
  )
}

# Those of a design's settings that a procedure has. A sequence must reject on both sides of the
# truth, so it does not take over a bet on one known effect.
inherited <- function(design, kind) {
  settings <- designSettings(design)
  if (kind %in% c("SafeTest", "analyze")) return(settings)
  if (is.list(settings$crosstalk)) settings$crosstalk <- "none"
  wanted <- if (kind == "SafeCMH") c("alpha", "alternative") else c("alpha", "prior", "crosstalk")
  settings[intersect(names(settings), wanted)]
}

designedSize <- function(given, design, name) {
  if (is.null(given) && !is.null(design)) orElse(design[[name, exact = TRUE]], design$nPlan[[name]])
  else given
}

design <- function(effectSize = NULL, power = NULL, blocks = NULL, ...) {
  settings <- asSettings(list(effectSize = effectSize, power = power, blocks = blocks, ...))
  plan <- callPython("design", settings = settings)
  ofTest <- c("alpha", "alternative", "null", "crosstalk", "combiner", "prior")
  plan$settings <- settings[intersect(names(settings), ofTest)]
  if (isTRUE(settings[["restricted"]])) {
    known <- if (plan$effect == "odds_ratio") "KnownOddsRatio" else "KnownDifference"
    plan$settings$crosstalk <- setting(known, value = plan$effectSize)
  }
  plan$na <- orElse(settings[["na"]], 1)
  plan$nb <- orElse(settings[["nb"]], 1)
  plan$nPlan <- c(na = mean(unlist(plan$na)), nb = mean(unlist(plan$nb)), nBlocksPlan = plan$blocks)
  plan$esMin <- plan$effectSize
  plan$beta <- 1 - plan$power
  structure(plan, class = c("safestratDesign", "safestratText"))
}
