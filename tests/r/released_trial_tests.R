# Trials and looks that release 1.2 kept with saveRDS open, print and go on as they would have there.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))

old <- readRDS(commandArgs(TRUE)[1])
for (name in names(old$looks)) {
  stopifnot(near(safestratLook(old$looks[[name]], old$frame)$logEValue, old$continued[[name]]),
            safestratLook(old$trials[[name]], old$frame)$outcomes > 0)
}
for (x in c(old$looks, old[c("numbers", "design")])) {
  plot(x)
  stopifnot(length(capture.output(print(x))) > 1, nrow(as.data.frame(x)) > 0)
}
stopifnot(nrow(suppressWarnings(safestratLook(old$numbers, old$frame))$looks) == 1)
trial <- safestratTrial(group = "arm", control = "placebo", treatment = "high", outcome = old$outcome)
stopifnot(is.finite(safestratLook(trial, old$frame)$estimate))
