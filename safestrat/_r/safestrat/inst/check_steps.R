# Checks a trial's steps against its export, in base R and with none of safestrat's code.
#
#   Rscript check_steps.R EXPORT.csv STEPS.csv group=arm control=placebo [time=COL] [stratum=COL,COL] \
#     yes=COL [success=VALUE]                                  for yes or no
#     duration=COL or end=COL, and event=COL or censored=COL   for a time to an event
#     events=COL, and exposure=COL or share=X                  for counts; share is the treated one
#     number=COL [covariates=COL,COL]                          for a number
#
# where=COL:VALUE chooses rows of the export, and outcome=NAME the steps of one outcome of a study.
# It stops at the first fault. Otherwise it prints each test's e-value, as it has worked it out.

arguments <- commandArgs(TRUE)
option <- as.list(setNames(sub("^[^=]*=", "", arguments[-(1:2)]), sub("=.*", "", arguments[-(1:2)])))
has <- function(name) !is.null(option[[name]])
listed <- function(name) strsplit(option[[name]], ",")[[1]]
demand <- function(holds, ...) if (!isTRUE(all(holds))) stop(..., call. = FALSE)
agree <- function(x, y, tolerance = 1e-6) abs(x - y) <= tolerance * pmax(abs(y), 1)
asTime <- function(x) if (is.numeric(x)) x else as.numeric(as.POSIXct(sub("T", " ", x), tz = "UTC")) / 86400

export <- read.csv(arguments[1], check.names = FALSE)
if (has("where")) export <- export[export[[sub(":.*", "", option$where)]] == sub("^[^:]*:", "", option$where), ]
column <- function(name) export[[option[[name]]]]
entry <- if (has("time")) asTime(column("time")) else numeric(nrow(export))
stratum <- if (has("stratum")) do.call(paste, c(export[listed("stratum")], sep = " / ")) else rep("all", nrow(export))
if (has("yes")) y <- if (has("success")) column("yes") == option$success else column("yes") %in% c(1, "yes", TRUE)
if (has("duration") || has("end")) {
  followed <- if (has("end")) asTime(column("end")) - entry else column("duration")
  hadEvent <- if (has("censored")) column("censored") == 0 else column("event") == 1
}

steps <- read.csv(arguments[2], colClasses = c(treatment = "character", stratum = "character"))
for (name in intersect(c("outcome", "treatment", "stratum"), names(steps))) steps[[name]] <- sub("^'", "", steps[[name]])
if (has("outcome")) steps <- steps[steps$outcome == option$outcome, ]
for (name in c("a_from", "a_to", "b_from", "b_to")) steps[[name]] <- asTime(steps[[name]])
demand(nrow(steps) > 0, "there are no steps")

# The export's rows that a table is of: the control's, and the treatment's.
membersOf <- function(row) list(
  which(stratum == row$stratum & column("group") == option$control & entry >= row$a_from & entry <= row$a_to),
  which(stratum == row$stratum & column("group") == row$treatment & entry >= row$b_from & entry <= row$b_to))

# Its ya, na, yb and nb by the export; and the records whose outcomes it has used up.
recounted <- function(row, members) {
  if (has("yes")) return(list(counts = sapply(members, function(m) c(sum(y[m]), length(m))), spent = unlist(members)))
  if (has("number")) return(list(counts = sapply(members, function(m) c(sum(column("number")[m]), length(m))), spent = unlist(members)))
  if (has("events")) {
    sizes <- if (has("exposure")) sapply(members, function(m) sum(column("exposure")[m])) else c(1, 0) + c(-1, 1) * as.numeric(option$share)
    return(list(counts = rbind(sapply(members, function(m) sum(column("events")[m])), sizes / sum(sizes)), spent = unlist(members)))
  }
  events <- lapply(members, function(m) m[hadEvent[m] & agree(followed[m], row$duration, 1e-8)])
  atRisk <- sapply(members, function(m) sum(followed[m] >= row$duration * (1 - 1e-8)))
  list(counts = rbind(lengths(events), atRisk), spent = unlist(events))
}

# A law is the chances of the whole numbers from `first` on.
convolved <- function(a, b) list(first = a$first + b$first,
  chances = as.vector(tapply(outer(a$chances, b$chances), outer(seq_along(a$chances), seq_along(b$chances), "+"), sum)))

# The values that yb could have, given the margins, and the logarithms of their weights at a ratio of 1.
supportOf <- function(row) {
  events <- row$ya + row$yb
  if (has("events")) return(list(values = 0:events, logs = dbinom(0:events, events, row$nb / max(row$na + row$nb, 1e-300), log = TRUE)))
  values <- max(0, events - row$na):min(events, row$nb)
  list(values = values, logs = dhyper(values, row$nb, row$na, events, log = TRUE))
}
logSum <- function(x) max(x) + log(sum(exp(x - max(x))))

# By the number drawn: the sums of `times` over all ways to draw so many of the people.
overDraws <- function(people, drawn, start, times) {
  ways <- rbind(start, matrix(0, drawn, length(start)))
  for (i in seq_len(people)) ways[-1, ] <- ways[-1, ] + times(ways[-(drawn + 1), , drop = FALSE], i)
  ways[drawn + 1, ] / choose(people, drawn)
}
permutationLaw <- function(scores, drawn) {
  above <- scores - min(scores)
  width <- sum(sort(above, decreasing = TRUE)[seq_len(drawn)]) + 1
  shifted <- function(ways, i) cbind(matrix(0, drawn, above[i]), ways)[, seq_len(width), drop = FALSE]
  list(first = drawn * min(scores), chances = overDraws(length(scores), drawn, c(1, numeric(width - 1)), shifted))
}

# The wealth after one side's bet, once that is found to be fair.
settled <- function(row, side, wealth, law, score) {
  term <- function(name) row[[paste0(side, "_", name)]]
  demand(agree(term("before"), wealth), "step ", row$step, ": the wealth before it is wrong")
  if (is.na(term("v"))) return(min(wealth, term("after")))
  sign <- if (side == "higher") 1 else -1
  values <- law$first + seq_along(law$chances) - 1
  pays <- if (term("v") == 0) {
    function(s) min(max(wealth - sum(law$chances[sign * values > sign * s]), 0) / max(law$chances[values == s], 1e-300), 1)
  } else {
    function(s) {
      d <- sign * (term("x") - s) / sqrt(term("v"))
      if (d > 0) min(term("factor") * exp(-d * (0.85 + 0.405 * d)), 1) else term("top")
    }
  }
  payments <- sapply(values, pays)
  demand(payments >= 0 & payments <= 1, "step ", row$step, ": a payment is not between 0 and 1")
  demand(sum(law$chances * payments) <= wealth * (1 + 1e-6) + 1e-12, "step ", row$step, ": the bet on a ", side, " effect is not fair")
  pays(score)
}

checkTest <- function(rows) {
  test <- rows[1, ]
  signs <- c(lower = -1, higher = 1)[c(test$alternative != "greater", test$alternative != "less")]
  wealth <- (1 - test$reserve) * test$alpha / length(signs) * abs(signs)
  # The reserve mixes over these stakes: the log ratios, by Simpson's rule, or those of a number.
  stakes <- if (has("number")) 1.6 * 2^(-(0:15) / 2) else seq(0, 8, length.out = 2001)
  prior <- if (has("number")) stakes * dnorm(stakes, 0, 0.5) else c(1, rep(c(4, 2), 999), 4, 1) * dnorm(stakes)
  logs <- lapply(signs, function(sign) log(prior / sum(prior)))
  spent <- integer()
  so_far <- list(r = numeric(), x = NULL, variance = 0, weight = 0)

  for (step in split(rows, rows$step)) {
    tables <- split(step, seq_len(nrow(step)))
    members <- lapply(tables, membersOf)
    for (i in seq_along(tables)) {
      found <- recounted(tables[[i]], members[[i]])
      demand(agree(as.vector(found$counts), unlist(tables[[i]][c("ya", "na", "yb", "nb")]), 1e-9), "step ", step$step[1], ": a table is not that of the export")
      demand(!found$spent %in% spent, "step ", step$step[1], ": a record is bet on twice")
      spent <- c(spent, found$spent)
    }
    if (has("number")) {
      people <- unlist(members)
      block <- rep(seq_along(members), sapply(members, function(m) length(unlist(m))))
      treated <- column("group")[people] != option$control
      centred <- function(x) x - ave(x, block)
      r <- centred(column("number")[people] - test$null * treated)
      if (has("covariates")) {
        x <- sapply(export[people, listed("covariates"), drop = FALSE], centred)
        so_far$r <- c(so_far$r, r)
        so_far$x <- rbind(so_far$x, x)
        r <- as.vector(r - x %*% qr.coef(qr(so_far$x), so_far$r))
      }
      share <- ave(1 * treated, block)
      size <- ave(r, block, FUN = length)
      so_far$variance <- so_far$variance + sum(share * (1 - share) * size / (size - 1) * r^2)
      so_far$weight <- so_far$weight + sum(share * (1 - share))
      blocks <- split(seq_along(r), block)
      for (side in names(signs)[any(r != 0)]) {
        lambda <- signs[[side]] * pmin(stakes / sqrt(so_far$variance / so_far$weight), 300 / max(abs(r)))
        means <- sapply(blocks, function(b) overDraws(length(b), sum(treated[b]), rep(1, 16), function(ways, i) t(t(ways) * exp(lambda * r[b[i]]))))
        logs[[side]] <- logs[[side]] + lambda * sum(r[treated]) - rowSums(log(means))
      }
      scores <- round(r / step$unit[1])
      score <- sum(scores[treated])
      laws <- if (!is.na(score)) lapply(blocks, function(b) permutationLaw(scores[b], sum(treated[b])))
    } else {
      score <- sum(step$yb)
      laws <- lapply(tables, function(row) {
        support <- supportOf(row)
        null <- support$logs + support$values * log(test$null)
        chances <- exp(null - logSum(null))
        for (side in names(signs)) {
          powers <- outer(signs[[side]] * stakes, support$values - row$yb)
          logs[[side]] <<- logs[[side]] - log(as.vector(exp(pmin(powers, 700)) %*% chances))
        }
        list(first = support$values[1], chances = chances)
      })
    }
    law <- Reduce(convolved, laws)
    for (side in names(signs)) {
      wealth[side] <- settled(step[1, ], side, wealth[[side]], law, score)
      demand(agree(step[[paste0(side, "_after")]], wealth[[side]]), "step ", step$step[1], ": the wealth after it is wrong")
    }
    eValue <- sum(wealth) / test$alpha + test$reserve * mean(exp(sapply(logs, logSum)))
    demand(agree(step$e_value, eValue, 1e-5), "step ", step$step[1], ": the e-value is wrong")
  }
  cat(sprintf("%s, %s at alpha = %g: %d steps on %d records are sound. E-value: %.12g\n",
              test$treatment, test$alternative, test$alpha, max(rows$step), length(spent), eValue))
}

for (rows in split(steps, steps[c("treatment", "alternative", "alpha")], drop = TRUE)) checkTest(rows)
