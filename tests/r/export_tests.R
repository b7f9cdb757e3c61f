# Run by test_bridge.py, with the folder of cases as its argument. Any failure stops the script.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))
case <- function(name) read.csv(file.path(commandArgs(TRUE), name))
lookAt <- function(data, ...) safestratLook(safestratTrial(...), data)
counts <- function(result) unname(colSums(result$strata[c("ya", "na", "yb", "nb")]))

# where, repeats and a list of successes, in a trial and in an analysis.
log <- cbind(case("event_log.csv"), site = "one")
events <- list(group = "variant", outcome = "action", control = "A", success = "click", stratum = "site",
               id = "user_id", repeats = "any")
stopifnot(counts(do.call(lookAt, c(list(log), events, time = "timestamp"))) == c(20, 80, 40, 80),
          counts(do.call(safestratAnalyze, c(list(log), events))) == c(20, 80, 40, 80))
scores <- cbind(case("scores.csv"), site = "one")
twice <- rbind(cbind(scores, visit = 1), transform(cbind(scores, visit = 2), score = 6))
scale <- list(group = "arm", outcome = "score", control = "usual", success = 0:2, stratum = "site")
for (where in list(list(visit = 1), c(visit = "1"), list(visit = 1L, arm = c("usual", "new")))) {
  given <- c(list(twice), scale, list(where = where))
  stopifnot(counts(do.call(lookAt, c(given, time = "day"))) == c(24, 100, 50, 100),
            counts(do.call(safestratAnalyze, given)) == c(24, 100, 50, 100))
}
refuses(do.call(lookAt, c(list(twice), scale, list(where = list(visit = 3)))), "it has 1, 2")
refuses(safestratTrial(counts = letters[1:4], where = "OS"), "where must name its columns")

# A corrected record, and an early end.
trial <- do.call(safestratTrial, c(scale, time = "day", planned = 400))
first <- safestratLook(trial, scores[1:100, ])
scores$score[1] <- 0
refuses(safestratLook(first, scores), "the option 'revised'")
last <- safestratLook(first, scores, revised = TRUE, final = TRUE)
stopifnot(last$planned == 200, last$final, last$revision$recordsChanged == 1, nrow(first$looks) == 0,
          last$looks$outcomes == 100, last$looks$planned == 400, last$looks$eValue == first$eValue)

# integer64 is read from its bits, whether or not bit64 is loaded. Its NA is those of -0.
as64 <- function(x) {
  bits <- vapply(x, function(v) if (is.na(v)) -0 else v * 2^-1074, 0)
  structure(bits, class = "integer64")
}
frame <- data.frame(day = 1:40, arm = c("a", "b"), site = "one")
frame$ok <- as64(rep(c(1, NA, 0, 1), 10))
columns <- list(group = "arm", outcome = "ok", control = "a", stratum = "site", time = "day")
refuses(do.call(lookAt, c(list(frame), columns)), "ok[2] is missing")
dropping <- function() do.call(lookAt, c(list(frame), columns, missing = "drop"))
warns(dropping(), "lost different shares")
stopifnot(counts(suppressWarnings(dropping())) == c(10, 20, 10, 10))

# A stratum keeps its zone, and columns that are not used may share a name.
frame$ok <- rep(c(1, 0, 0, 1), 10)
frame$site <- as.POSIXct("2024-03-01 00:30", tz = "Asia/Tokyo")
frame <- cbind(frame, note = 1, note = 2)
stopifnot(do.call(lookAt, c(list(frame), columns))$strata$stratum == "2024-03-01 00:30:00+09:00")
refuses(do.call(lookAt, c(list(cbind(frame, ok = 0)), columns)), "'ok'")
