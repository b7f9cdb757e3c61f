# Run by test_bridge.py in a scratch folder, which holds export.csv. Any failure stops the script.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))

# Every way to hold the same table gives Python's blocks, and Python's look.
frame <- read.csv("export.csv")
expected <- as.numeric(commandArgs(TRUE))
spss <- function(codes, labels, ...) {
  structure(codes, labels = labels, ..., class = c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double"))
}
with <- function(...) `[<-`(frame, names(list(...)), value = list(...))
forms <- list(
  frame,
  read.csv("export.csv", stringsAsFactors = TRUE),
  with(ok = frame$ok == 1, day = as.Date("2024-01-01") + frame$day),
  with(ok = ifelse(is.na(frame$ok), "", c("no", "Yes")[frame$ok + 1]), day = as.difftime(frame$day - 9, units = "weeks")),
  with(day = factor(paste("week", (frame$day + 45) %% 52), paste("week", (45:70) %% 52), ordered = TRUE)),
  with(day = as.POSIXct(1729980000 + 1800 * frame$day, origin = "1970-01-01", tz = "Europe/Paris")),
  with(arm = spss(1 + (frame$arm == "new"), c(old = 1, new = 2)),
       ok = spss(ifelse(is.na(frame$ok), 9, 2 - frame$ok), c(yes = 1, no = 2, refused = 9), na_values = 9))
)
settings <- list(group = "arm", outcome = "ok", control = "old", stratum = "site", missing = "drop")
trial <- do.call(safestratTrial, c(settings, time = "day", planned = 700))
for (form in forms) {
  found <- c(do.call(safestratTest, c(list(form), settings))$logEValue,
             do.call(safestratCMH, c(list(form), settings, period = "day"))$logEValue,
             safestratLook(trial, form)$logEValue)
  stopifnot(near(found, expected))
}
stopifnot(near(safestratLook(trial, "export.csv")$logEValue, expected[3]))

# A look is where the next one starts, and survives saveRDS and a file.
saveRDS(safestratLook(trial, frame[frame$day < 9, ]), "look.rds")
safestratSave(readRDS("look.rds"), "look")
look <- safestratLook(safestratLoad("look"), frame)
stopifnot(near(look$logEValue, expected[3]), look$confSeq[1] < look$estimate, nrow(look$strata) == 3,
          identical(as.data.frame(look)$treatment, "new"), safestratReplan(look, 900)$planned == 900,
          any(grepl("Decision", capture.output(print(look)))))
refuses(safestratLook(look, frame[-(1:9), ]), "changed or vanished")
plot(look)
plot(suppressWarnings(safestratLook(trial, frame[0, ])))

# Layouts, several treatments and a design.
counted <- as.data.frame(table(frame[c("site", "arm", "ok")]))
warns(do.call(safestratAnalyze, c(list(counted), settings)), "'Freq' looks like a count")
stopifnot(sum(do.call(safestratAnalyze, c(list(counted), settings, count = "Freq"))$strata$na) ==
            sum(frame$arm == "old" & !is.na(frame$ok) & nzchar(frame$site)))
refuses(do.call(safestratTest, c(list(frame), settings, id = "day")), "id[2] is 0")
frame$arm[frame$arm == "new" & frame$day %% 2 == 0] <- "alt"
plan <- safestratDesign(0.2, 0.8, controlRate = 0.3, planned = TRUE, treatments = 2, trials = 100)
several <- do.call(safestratTrial, c(settings, list(treatment = c("new", "alt"), allocation = c(old = 2, new = 1, alt = 1), designObj = plan)))
look <- safestratLook(several, frame)
stopifnot(look$planned == plan$outcomes, identical(look$comparisons$treatment, c("new", "alt")))
plot(look)
plot(plan)
