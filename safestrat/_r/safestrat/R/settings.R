# Settings: from arguments, and from a design.

BY_STRATUM <- c("weights", "roundSizes", "controlRate", "shares", "na", "nb")
TWO_SIDED <- c("two-sided", "two.sided", "twoSided")

# Named vectors of values by stratum become mappings.
asSettings <- function(values) {
  values <- withoutNull(values)
  if (length(values) && (is.null(names(values)) || !all(nzchar(names(values))))) {
    fail("further arguments must be named")
  }
  for (name in intersect(names(values), BY_STRATUM)) {
    values[[name]] <- byStratum(values[[name]], name)
  }
  values
}

# nPlan["na"] has a name too, which is no stratum's.
byStratum <- function(values, name) {
  if (is.null(names(values))) values else if (identical(names(values), name)) unname(unlist(values)) else as.list(values)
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
  if (kind == "SafeTest") return(settings)
  # A bet on one known effect looks in one direction only, and so must the conditional test.
  if (is.list(settings$crosstalk) && orElse(settings$alternative, "two-sided") %in% TWO_SIDED) {
    none <- if (settings$crosstalk$safestratClass == "KnownOddsRatio") 1 else orElse(settings$null, 0)
    settings$alternative <- if (settings$crosstalk$value > none) "greater" else "less"
  }
  if (kind == "analyze") return(settings[names(settings) != "planned"])
  if (is.list(settings$crosstalk)) settings$crosstalk <- "none"
  wanted <- switch(kind, SafeCMH = c("alpha", "alternative", "planned"), OverallCS = c("alpha", "planned"),
                   SafeHeterogeneity = "alpha", c("alpha", "prior", "crosstalk"))
  settings[intersect(names(settings), wanted)]
}

# A design's sizes without names belong to the strata in their order.
designedSize <- function(given, design, name, strata) {
  if (!is.null(given) || is.null(design)) return(given)
  sizes <- orElse(design[[name, exact = TRUE]], design$nPlan[[name]])
  if (is.list(sizes) || length(sizes) == 1) return(sizes)
  strata <- orElse(design[["strata", exact = TRUE]], strata)
  if (length(strata) != length(sizes)) {
    fail("the design has ", name, " for ", length(sizes), " strata; declare them with strata, in its order")
  }
  as.list(`names<-`(sizes, strata))
}

safestratDesign <- function(effectSize = NULL, power = NULL, blocks = NULL, ..., effect = NULL) {
  # A number is an abbreviated effectSize, and whatever took that place by position moves on.
  if (is.numeric(effect)) {
    if (is.null(power)) return(safestratDesign(effect, effectSize, blocks, ...))
    return(safestratDesign(effect, power, orElse(effectSize, blocks), ...))
  }
  settings <- asSettings(list(effectSize = effectSize, power = power, blocks = blocks, effect = effect, ...))
  settings <- lapply(settings, function(x) if (inherits(x, "Date")) format(x) else x)
  plan <- callPython("design", settings = settings)
  if (!is.null(plan$designs)) return(structure(plan, class = "safestratText"))
  ofTest <- c("alpha", "alternative", "null", "crosstalk", "combiner", "prior")
  plan$settings <- settings[intersect(names(settings), ofTest)]
  if (isTRUE(settings[["restricted"]])) {
    known <- if (plan$effect == "odds_ratio") "KnownOddsRatio" else "KnownDifference"
    plan$settings$crosstalk <- setting(known, value = plan$effectSize)
  }
  if (isTRUE(settings[["planned"]])) plan$settings$planned <- plan$outcomes
  plan$strata <- names(Find(is.list, settings[intersect(names(settings), BY_STRATUM)]))
  plan$na <- orElse(settings[["na"]], 1)
  plan$nb <- orElse(settings[["nb"]], 1)
  plan$nPlan <- c(na = mean(unlist(plan$na)), nb = mean(unlist(plan$nb)), nBlocksPlan = plan$blocks)
  plan$esMin <- plan$effectSize
  plan$beta <- 1 - plan$power
  structure(plan, class = c("safestratDesign", "safestratText"))
}

safestratProduct <- function() setting("Product")
safestratAverage <- function(weights = NULL) setting("Average", weights = weights)
safestratPseudoBayes <- function(eta = 1, weights = NULL) {
  setting("PseudoBayes", eta = eta, weights = weights)
}
safestratSwitch <- function(at = NULL, probabilities = NULL, eta = 1, weights = NULL) {
  setting("Switch", at = at, probabilities = probabilities, eta = eta, weights = weights)
}
safestratKnownOddsRatio <- function(value, gridSize = NULL) {
  setting("KnownOddsRatio", value = value, gridSize = gridSize)
}
safestratKnownDifference <- function(value, gridSize = NULL) {
  setting("KnownDifference", value = value, gridSize = gridSize)
}
