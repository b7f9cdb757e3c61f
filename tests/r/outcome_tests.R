# Run by test_bridge.py, with the folder of examples and Python's log e-values as its arguments.

options(warn = 2)
source(reticulate::import("safestrat")$r_bridge())
source(file.path(Sys.getenv("R_TEST_FOLDER"), "helpers.R"))
example <- function(name) read.csv(file.path(commandArgs(TRUE)[1], name))
expected <- as.numeric(commandArgs(TRUE)[-1])
lookAt <- function(data, ...) safestratLook(safestratTrial(...), data)

# Times to an event, as two columns or as a Surv, beside R's own analysis.
patients <- transform(example("simulated_survival.csv"), enrolled = as.Date(enrolled))
patients$os <- survival::Surv(patients$days, patients$died)
strata <- survival::strata
cox <- survival::coxph(os ~ I(arm == "drug") + strata(site), patients)
for (outcome in list(safestratTimeToEvent("days", event = "died"), safestratTimeToEvent("os"))) {
  look <- lookAt(patients, group = "arm", control = "placebo", outcome = outcome, time = "enrolled",
                 stratum = "site", planned = 320)
  stopifnot(near(look$logEValue, expected[1]), near(look$estimate, exp(coef(cox)), 1e-6),
            look$events == sum(patients$died), nrow(look$curves) > 100)
}
saveRDS(look, "look.rds")
stopifnot(near(safestratLook(readRDS("look.rds"), patients)$logEValue, expected[1]))
refuses(safestratLook(look, patients, cutoff = as.Date("2024-06-30")), "revised")
plot(look)

users <- example("simulated_revenue.csv")
look <- lookAt(users, group = "variant", control = "old", time = "date", stratum = "device", planned = 4200,
               outcome = safestratNumeric("revenue", covariates = "spent_before", bounds = c(0, 200)))
stopifnot(near(look$logEValue, expected[2]), is.na(look$events))
plot(look)

cases <- data.frame(arm = c("placebo", "vaccine"), cases = c(162, 8), years = c(2222, 2214), week = 1)
look <- lookAt(cases, group = "arm", control = "placebo", time = "week", outcome = safestratEvents("cases", "years"))
stopifnot(look$rejected, near(look$estimate, (8 / 2214) / (162 / 2222)))
plot(look)

plan <- safestratDesign(0.7, 0.8, effect = "hazard_ratio", planned = TRUE, controlMedian = 12, accrual = 24, trials = 100)
stopifnot(plan$people > plan$planned, plan$unit == "events")
stopifnot(safestratDesign(effect = 0.3, 0.8, planned = TRUE, trials = 100)$effectSize == 0.3)

# The page, and labels that are printed as they are.
cases$arm <- c("Z\u00fcrich", "l'autre \"B\"")
trial <- safestratTrial(group = "arm", control = cases$arm[1], time = "week", outcome = safestratEvents("cases", "years"))
look <- safestratLook(trial, cases, html = "page.html")
stopifnot(any(grepl("Monitoring report", readLines("page.html"))), look$averageEffect$approximate)
printed <- paste(capture.output(print(look)), collapse = " ")
stopifnot(grepl("Z\u00fcrich", printed), grepl("l'autre", printed), !grepl("\\\\", printed))

# Durations keep their unit, and times their zone.
spans <- data.frame(arm = c("a", "b"), entry = 1:40, length = 40:1 %% 17 + 1, died = c(1, 1, 1, 0, 1))
eventsBy <- function(data, cutoff, outcome = safestratTimeToEvent("length", event = "died"), ...) {
  trial <- safestratTrial(group = "arm", control = "a", time = "entry", outcome = outcome, ...)
  safestratLook(trial, data, cutoff = cutoff)$events
}
byThen <- with(spans, sum(died[entry + length <= 35]))
timed <- transform(spans, entry = as.difftime(24 * entry, units = "hours"))
stopifnot(eventsBy(timed, 35) == byThen, eventsBy(spans, as.difftime(5, units = "weeks")) == byThen)
hours <- data.frame(arm = c("a", "b"), y = 1, entry = as.POSIXct("2024-03-01", "Asia/Tokyo") + 3600 * 0:99)
stopifnot(eventsBy(hours, as.Date("2024-03-02"), "y") == 48, eventsBy(hours, hours$entry[34], "y") == 34)
hours$entry[1] <- hours$entry[1] + Inf
refuses(eventsBy(hours, NULL, "y", missing = "drop"), "infinite")

# A status that is a factor, or is blank for the censored.
spans$cause <- factor(ifelse(spans$died == 1, "heart", "alive"))
spans$os <- survival::Surv(spans$length, spans$cause)
stopifnot(eventsBy(spans, 35, safestratTimeToEvent("os")) == byThen)
spans$os <- survival::Surv(spans$length, factor(ifelse(spans$died == 1, "heart", "other"), c("alive", "other", "heart")))
refuses(eventsBy(spans, 35, safestratTimeToEvent("os")), "success")
stopifnot(eventsBy(spans, 35, safestratTimeToEvent("os"), success = "heart") == byThen)
spans$died[spans$died == 0] <- NA
stopifnot(eventsBy(spans, 35, missing = "censored") == byThen)
spans$entry <- (spans$entry + 1) %/% 2
stopifnot(eventsBy(spans, NULL, safestratEvents("died", "length"), missing = "zero") == 32)


# Clusters, sums and ratios.
visits <- data.frame(user = rep(1:60, 3), arm = c("a", "b"), shop = 1:6, orders = 1:180 %% 5 %/% 3, sessions = 2)
perSession <- safestratRatio("orders", per = "sessions")
look <- lookAt(visits, group = "arm", control = "a", outcome = perSession, id = "user", repeats = "sum")
stopifnot(look$outcomes == 60, look$effect == "mean_ratio", near(look$estimate, 1))
look <- lookAt(visits, group = "arm", control = "a", outcome = "orders", cluster = "shop", planned = 6)
stopifnot(look$outcomes == 6, look$unit == "clusters")
plot(look)
plan <- safestratDesign(0.1, 0.8, controlRate = 0.3, clusterSize = c(20, 60), icc = 0.02, perDay = 10, planned = TRUE, trials = 50)
stopifnot(plan$unit == "clusters", plan$days == 4 * plan$planned)
