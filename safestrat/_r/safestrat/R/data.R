# The three forms of data: counts, a data frame of records, and a 2x2xK table.

DATA_OPTIONS <- c("group", "outcome", "control", "treatment", "success", "missing", "period",
                  "lastIsOpen", "id", "count", "total", "runningTotals", "where", "repeats")

# Labels are text, so that they match the names of a vector of weights.
asLabels <- function(x) {
  x <- withoutCodes(if (inherits(x, "POSIXlt")) as.POSIXct(x) else x)
  if (is.null(x) || is.factor(x) || is.character(x)) return(x)
  distinct <- unique(x)
  texts <- as.character(distinct)
  # The clock shows one hour twice in autumn.
  if (inherits(x, "POSIXct") && anyDuplicated(texts)) texts <- format(distinct, "%Y-%m-%d %H:%M:%OS6%z")
  if (is.double(x) && !is.object(x)) {
    whole <- which(distinct == round(distinct))
    texts[whole] <- sprintf("%.0f", distinct[whole] + 0)
  }
  texts[is.na(distinct)] <- NA
  texts[match(x, distinct)]
}

checkedCounts <- function(x, name) {
  x <- withoutCodes(x)
  if (!is.numeric(x) && !is.logical(x)) {
    fail(name, " must be counts, not ", if (is.null(x)) "absent" else class(x)[1])
  }
  if (anyNA(x)) fail(name, "[", which(is.na(x))[1], "] is NA: every count is needed")
  x
}

asData <- function(ya, yb, stratum, na, nb, options) {
  if (is.data.frame(ya)) return(fromRecords(ya, yb, stratum, na, nb, options))
  if (length(dim(ya)) > 1) return(fromTable(ya, yb, stratum, options))
  if (length(options)) fail(names(options)[1], " is for a data frame of records")
  fromCounts(ya, yb, stratum, sizesFor(na, stratum, "na"), sizesFor(nb, stratum, "nb"))
}

# Sizes by stratum, as a design has them, become one for each block.
sizesFor <- function(sizes, stratum, name) {
  if (!is.list(sizes)) return(sizes)
  labels <- as.character(orElse(asLabels(stratum), "all"))
  unknown <- setdiff(labels, c(names(sizes), NA))
  if (length(unknown)) fail(name, " has no block size for stratum '", unknown[1], "'")
  unname(unlist(sizes)[replace(labels, is.na(labels), names(sizes)[1])])
}

fromCounts <- function(ya, yb, stratum, na, nb, options = list()) {
  counts <- list(ya = ya, yb = yb, na = orElse(na, 1), nb = orElse(nb, 1))
  columns <- Map(checkedCounts, counts, names(counts))
  columns$stratum <- asLabels(stratum)
  list(columns = columns, options = options)
}

orElse <- function(x, otherwise) if (is.null(x)) otherwise else x

# The layout of mantelhaen.test, and its odds ratio: row 1 is treatment and column 1 is success,
# unless `control` and `success` name a row and a column.
fromTable <- function(x, yb, stratum, options) {
  if (length(dim(x)) > 3 || any(dim(x)[1:2] != 2)) {
    fail("a table must be 2x2xK, by group, outcome and stratum, not ", paste(dim(x), collapse = "x"))
  }
  if (!is.null(yb)) fail("yb does not go with a table")
  extra <- setdiff(names(options), c("control", "success"))
  if (length(extra)) fail(extra[1], " is for a data frame of records")
  names <- dimnames(x)
  a <- positionOf(options$control, names[[1]], 2, "control")
  # Once the rows are named, the first column is no longer a sensible guess for 0/1 or no/yes.
  meant <- if (!is.null(options$control)) which(tolower(names[[2]]) %in% c("1", "true", "yes"))
  success <- positionOf(options$success, names[[2]], c(meant, 1)[1], "success")
  x <- array(as.double(checkedCounts(x, "table")), c(2, 2, length(x) / 4))
  if (any(x < 0)) fail("table[", which(x < 0)[1], "] is negative")
  labels <- orElse(stratum, orElse(if (length(names) == 3) names[[3]], seq_len(dim(x)[3])))
  origin <- list(kind = "tables", control = names[[1]][a], treatment = names[[1]][3 - a],
                 success = names[[2]][success])
  fromCounts(x[a, success, ], x[3 - a, success, ], labels, x[a, 1, ] + x[a, 2, ],
             x[3 - a, 1, ] + x[3 - a, 2, ], withoutNull(origin))
}

positionOf <- function(label, labels, default, name) {
  if (is.null(label)) return(default)
  position <- match(as.character(label), labels)
  if (length(position) != 1 || is.na(position)) {
    fail(name, " must be one of the table's names: ", toString(labels))
  }
  position
}

fromRecords <- function(frame, yb, stratum, na, nb, options) {
  if (!is.null(yb)) fail("yb does not go with a data frame; name its columns with group and outcome")
  for (name in c("group", "outcome", "control")) {
    if (is.null(options[[name]])) fail("a data frame of records needs the argument ", name)
  }
  roles <- c("group", "outcome", "period", "id", "count", "total")
  wanted <- withoutNull(c(options[intersect(roles, names(options))], list(stratum = stratum)))
  for (role in names(wanted)) {
    named <- wanted[[role]]
    if (!is.character(named) || (length(named) != 1 && role != "stratum") || !all(named %in% names(frame))) {
      fail(role, " must name one of the columns: ", toString(names(frame)))
    }
  }
  labelled <- c(options$group, if (is.null(options$total)) options$outcome)
  options <- options[setdiff(names(options), roles)]
  given <- intersect(names(options), c("control", "treatment", "success"))
  options[given] <- lapply(options[given], asLabels)
  options$where <- asConditions(options$where)
  list(frame = encodeFrame(frame, c(labelled, stratum), stratum), roles = wanted,
       options = c(options, asSettings(list(na = na, nb = nb))),
       columns = list(stratum = if (length(stratum) == 1) asLabels(frame[[stratum]])))
}

# The option `where`: a named list or vector. A name that repeats has any of its values.
asConditions <- function(where) {
  if (!length(where)) return(NULL)
  if (is.null(names(where)) || !all(nzchar(names(where)))) {
    fail("where must name its columns, as in list(PARAMCD = \"OS\")")
  }
  values <- lapply(as.list(where), function(x) as.character(asLabels(x)))
  lapply(split(unname(values), factor(names(where), unique(names(where)))), unlist)
}

# A Surv column becomes its times, and beside them "<its name>.status".
withoutSurv <- function(columns) {
  for (i in which(vapply(columns, inherits, logical(1), "Surv"))) {
    parts <- unclass(columns[[i]])
    if (!isTRUE(attr(parts, "type") %in% c("right", "mright"))) next
    status <- as.vector(parts[, "status"])
    # A factor's first level is censoring, and `success` may name the others.
    states <- attr(parts, "states")
    if (length(states)) attr(status, "labels") <- structure(0:length(states), names = c("censored", states))
    columns[[i]] <- as.vector(parts[, "time"])
    columns[[paste0(names(columns)[i], ".status")]] <- status
  }
  columns
}

# All columns go, so that a count or an id which was not named can be noticed. Strata are known by
# their codes wherever weights or saved results may name them so.
encodeFrame <- function(frame, asText = NULL, byCode = NULL) {
  isColumn <- function(x) (is.atomic(x) || inherits(x, "POSIXlt")) && is.null(dim(x))
  columns <- Filter(isColumn, withoutSurv(as.list(frame)))
  encoded <- Map(function(x, name) encodeColumn(x, name %in% asText, !name %in% byCode), columns, names(columns))
  list(titles = as.character(names(columns)), columns = unname(encoded))
}
