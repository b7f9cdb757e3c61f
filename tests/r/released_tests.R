# Results that release 1.0 kept with saveRDS open, print and go on as they would have there.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))

old <- readRDS(commandArgs(TRUE)[1])
ya <- rep(c(0, 0, 1, 0), 10)
yb <- rep(c(1, 2, 1, 0), 10)
stratum <- rep(c("x", "y"), 20)
for (name in names(old$kept)) {
  x <- safestratUpdate(old$kept[[name]], ya, yb, stratum = stratum)
  stopifnot(near(c(x$logEValue, unlist(Filter(is.numeric, as.list(x$confSeq)))), old$continued[[name]]))
}
stopifnot(near(safestratUpdate(old$records, old$frame[42:80, ])$logEValue, old$continuedRecords),
          near(safestratTest(ya, yb, old$plan, stratum = stratum)$logEValue, old$kept$test$logEValue))
for (x in c(old$kept, old[c("records", "report")])) {
  plot(x)
  stopifnot(length(capture.output(print(x))) > 1, nrow(as.data.frame(x)) > 0)
}
stopifnot(nrow(as.data.frame(old$plan)) == 1)
