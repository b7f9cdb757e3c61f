# Calls to Python. Every vector travels as raw bytes with a tag: see wire.py.

python <- reticulate::import("safestrat._r.calls")

fail <- function(...) {
  stop(structure(class = c("safestratError", "error", "condition"),
                 list(message = paste0(...), call = NULL)))
}

callPython <- function(name, ...) {
  reply <- decode(python$call(name, encode(withoutNull(list(...)))))
  for (message in reply$warnings) {
    warning(structure(class = c("safestratWarning", "warning", "condition"),
                      list(message = message, call = NULL)))
  }
  if (!is.null(reply$error)) fail(reply$error)
  reply$value
}

withoutNull <- function(values) values[!vapply(values, is.null, logical(1))]

encode <- function(x) {
  if (is.null(x)) return(NULL)
  if (is.list(x)) {
    return(list(kind = "list", names = encode(names(x)), data = unname(lapply(x, encode))))
  }
  if (is.raw(x)) return(list(kind = "raw", data = x))
  if (is.character(x) || is.factor(x)) return(encodeText(x))
  if (!is.numeric(x) && !is.logical(x)) fail("a value of class ", class(x)[1], " cannot be used")
  # Only doubles have an NA that survives: it is a NaN. Classes such as integer64 convert too.
  if (anyNA(x) || is.object(x)) x <- as.double(x)
  list(kind = typeof(x), data = if (is.logical(x)) as.raw(x) else writeBin(as.vector(x), raw()))
}

encodeText <- function(x) {
  levels <- if (is.factor(x)) levels(x) else unique(x)
  codes <- if (is.factor(x)) as.integer(x) else match(x, levels)
  codes[is.na(levels[codes])] <- 0L
  # Text of no declared encoding that is valid UTF-8 is taken as it is, even in the C locale.
  convert <- Encoding(levels) != "unknown" | !validUTF8(levels)
  levels[convert] <- enc2utf8(levels[convert])
  bytes <- lapply(levels, function(level) c(charToRaw(level), as.raw(0)))
  list(kind = "text", data = writeBin(codes, raw()), levels = as.raw(unlist(bytes)))
}

decode <- function(x) {
  if (is.null(x)) return(NULL)
  data <- x$data
  switch(x$kind,
    raw = as.raw(data),
    text = `Encoding<-`(readBin(as.raw(data), "character", x$length), "UTF-8"),
    double = decodeNumbers(data),
    logical = decodeNumbers(data) != 0,
    list = `names<-`(lapply(data, decode), decode(x$names)),
    frame = list2DF(`names<-`(lapply(data, decode), decode(x$names)))
  )
}

decodeNumbers <- function(data) {
  numbers <- readBin(as.raw(data), "double", length(data) / 8)
  if (anyNA(numbers)) numbers[is.na(numbers)] <- NA
  numbers
}
