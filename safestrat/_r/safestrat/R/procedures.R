# The tests and sequences. A result is a plain list that carries its own state as raw bytes, so
# saveRDS keeps it whole and an update never changes the result that it started from.

prepare <- function(kind, ya, yb, designObj, stratum, strata, na, nb, more) {
  more <- asSettings(more)
  settings <- inherited(designObj, kind)
  # safestats' pilot is its default design, and its grid's precision is not needed: ours zooms.
  if (isTRUE(more[["pilot"]]) && is.null(designObj) && kind %in% c("SafeTest", "StratumCS")) {
    settings$crosstalk <- "none"
  }
  more[c("pilot", "confidenceBoundGridPrecision")] <- NULL
  isOption <- names(more) %in% DATA_OPTIONS
  settings[names(more)[!isOption]] <- more[!isOption]
  if (is.null(stratum) && labelsEachRow(strata, ya)) {
    stratum <- strata
    strata <- NULL
  }
  if (!is.null(designObj) && length(dim(ya)) != 3 && is.null(more$period)) {
    labels <- asLabels(if (is.data.frame(ya) && length(stratum) == 1) ya[[stratum]] else stratum)
    known <- as.character(orElse(asLabels(strata), impliedStrata("MinCS", list(), labels)))
    na <- designedSize(na, designObj, "na", known)
    nb <- designedSize(nb, designObj, "nb", known)
  }
  data <- asData(ya, yb, stratum, na, nb, more[isOption])
  if (is.null(strata)) strata <- impliedStrata(kind, settings, data$columns$stratum)
  if (!is.null(strata)) settings$strata <- as.character(asLabels(strata))
  form <- list(stratum = if (is.data.frame(ya)) stratum, na = na, nb = nb,
               options = if (is.data.frame(ya)) more[isOption])
  list(settings = settings, data = data, form = form)
}

# `strata` lists the strata, but one label for each block, or a column's name, is understood too.
labelsEachRow <- function(strata, ya) {
  if (is.null(strata)) return(FALSE)
  if (is.data.frame(ya)) return(length(strata) == 1 && strata %in% names(ya))
  length(dim(ya)) < 2 && (length(strata) == length(ya) || anyDuplicated(strata) > 0)
}

# A factor declares its levels. Other labels are declared only where the procedure needs that.
impliedStrata <- function(kind, settings, labels) {
  if (kind %in% c("SafeCMH", "MeanCS", "OverallCS", "SafeHeterogeneity") || !is.null(settings$weights)) return(NULL)
  if (is.factor(labels)) return(setdiff(levels(labels), c(NA, "")))
  needed <- kind %in% c("MinCS", "MaxCS") || !is.null(settings$combiner) ||
    isTRUE(settings$simultaneous)
  if (needed) sort(setdiff(orElse(labels, "all"), ""), method = "radix")
}

asResult <- function(value, form, designObj = NULL) {
  names(value$n) <- c("nObsA", "nObsB")
  hidden <- list(state = value$state, builder = value$builder, form = form)
  value[c("state", "builder")] <- NULL
  value$designObj <- designObj
  structure(value, safestrat = hidden, class = "safestratResult")
}

procedure <- function(kind) {
  function(ya = numeric(), yb = if (!length(ya)) numeric(), designObj = NULL, ..., stratum = NULL,
           strata = NULL, na = NULL, nb = NULL) {
    call <- prepare(kind, ya, yb, designObj, stratum, strata, na, nb, list(...))
    value <- callPython("start", kind = kind, settings = call$settings, data = call$data)
    asResult(value, call$form, designObj)
  }
}

safestratCMH <- procedure("SafeCMH")
safestratHeterogeneity <- procedure("SafeHeterogeneity")
safestratOverallCS <- procedure("OverallCS")
safestratStratumCS <- procedure("StratumCS")
safestratMinCS <- procedure("MinCS")
safestratMaxCS <- procedure("MaxCS")
safestratMeanCS <- procedure("MeanCS")

safestratTest <- function(ya = numeric(), yb = if (!length(ya)) numeric(), designObj = NULL,
                          wantConfidenceSequence = FALSE, ciValue = NULL, ...) {
  result <- procedure("SafeTest")(ya, yb, designObj, ...)
  if (!isTRUE(wantConfidenceSequence)) return(result)
  more <- list(...)
  more[c("null", "alternative", "combiner", "alpha", "history", "planned")] <- NULL
  more <- c(more, list(alpha = if (is.null(ciValue)) result$alpha else 1 - ciValue, history = FALSE))
  withSequence(result, quietly(do.call(safestratStratumCS, c(list(ya, yb, designObj), more))))
}

# The test has given the warnings about these data already.
quietly <- function(expression) suppressWarnings(expression, classes = "safestratWarning")

withSequence <- function(result, sequence) {
  result[c("effect", "ciValue", "confSeq")] <- sequence[c("effect", "ciValue", "confSeq")]
  attr(result, "safestrat")$sequence <- sequence
  result
}

hiddenPart <- function(x) {
  if (!inherits(x, "safestratResult")) fail("x must be the result of a test or a sequence")
  attr(x, "safestrat")
}

safestratUpdate <- function(x, ya, yb = NULL, ..., stratum = NULL, na = NULL, nb = NULL) {
  hidden <- hiddenPart(x)
  form <- hidden$form
  options <- asSettings(list(...))
  extra <- setdiff(names(options), DATA_OPTIONS)
  if (length(extra)) fail(extra[1], " cannot be given to an update")
  if (is.data.frame(ya)) {
    form$options[names(options)] <- options
    options <- form$options <- as.list(form$options)
    form$stratum <- orElse(stratum, form$stratum)
  } else if (length(dim(ya)) < 2) {
    for (name in c("na", "nb")) {
      if (is.null(get(name)) && length(form[[name]]) > 1 && !is.list(form[[name]])) fail(name, " must be given with the blocks")
    }
  }
  data <- asData(ya, yb, if (is.data.frame(ya)) form$stratum else stratum, orElse(na, form$na),
                 orElse(nb, form$nb), options)
  data$builder <- hidden$builder
  value <- callPython("update", state = hidden$state, data = data)
  if (is.null(value$builder) && !is.null(hidden$builder)) {
    value[c("builder", "unused", "remarks")] <- list(hidden$builder, x$unused, x$remarks)
  }
  result <- asResult(value, form, x$designObj)
  if (is.null(hidden$sequence)) return(result)
  withSequence(result, quietly(safestratUpdate(hidden$sequence, ya, yb, ..., stratum = stratum, na = na, nb = nb)))
}

safestratAnalyze <- function(ya, yb = NULL, designObj = NULL, ..., stratum = NULL, strata = NULL, na = NULL,
                             nb = NULL) {
  call <- prepare("analyze", ya, yb, designObj, stratum, strata, na, nb, list(...))
  report <- callPython("analyze", settings = call$settings, data = call$data)
  names(report$n) <- c("nObsA", "nObsB")
  structure(report, class = c("safestratReport", "safestratText"))
}
