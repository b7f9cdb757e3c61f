# safestrat for R. Load it with
#     source(reticulate::import("safestrat")$r_bridge())
# It defines only names that start with "safestrat", and print methods for their results.

.safestrat <- new.env(parent = baseenv())
local({
  folder <- dirname(reticulate::import("safestrat")$r_bridge())
  for (file in c("wire.R", "data.R", "settings.R", "procedures.R", "print.R")) {
    sys.source(file.path(folder, file), envir = .safestrat)
  }
})

safestratTest <- .safestrat$test
safestratCMH <- .safestrat$procedure("SafeCMH")
safestratStratumCS <- .safestrat$procedure("StratumCS")
safestratMinCS <- .safestrat$procedure("MinCS")
safestratMaxCS <- .safestrat$procedure("MaxCS")
safestratMeanCS <- .safestrat$procedure("MeanCS")
safestratAnalyze <- .safestrat$analyze
safestratUpdate <- .safestrat$update
safestratSave <- .safestrat$save
safestratLoad <- .safestrat$load
safestratDesign <- .safestrat$design

safestratProduct <- function() .safestrat$setting("Product")
safestratAverage <- function(weights = NULL) .safestrat$setting("Average", weights = weights)
safestratPseudoBayes <- function(eta = 1, weights = NULL) {
  .safestrat$setting("PseudoBayes", eta = eta, weights = weights)
}
safestratSwitch <- function(at = NULL, probabilities = NULL, eta = 1, weights = NULL) {
  .safestrat$setting("Switch", at = at, probabilities = probabilities, eta = eta, weights = weights)
}
safestratKnownOddsRatio <- function(value, gridSize = NULL) {
  .safestrat$setting("KnownOddsRatio", value = value, gridSize = gridSize)
}
safestratKnownDifference <- function(value, gridSize = NULL) {
  .safestrat$setting("KnownDifference", value = value, gridSize = gridSize)
}

for (.safestratClass in c("safestratResult", "safestratText")) {
  registerS3method("print", .safestratClass, .safestrat[[paste0("print.", .safestratClass)]],
                   envir = baseenv())
}
rm(.safestratClass)
