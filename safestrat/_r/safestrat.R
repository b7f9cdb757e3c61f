# safestrat for R, without installing its package. Load it with
#     source(reticulate::import("safestrat")$r_bridge())
# It defines only names that start with "safestrat", and methods for their results. A package should
# import the R package instead, whose code this is.

local({
  target <- parent.env(environment())
  code <- new.env(parent = baseenv())
  folder <- file.path(reticulate::import("safestrat")$r_package(), "R")
  for (file in list.files(folder, "[.]R$", full.names = TRUE)) sys.source(file, envir = code)
  for (name in grep("^safestrat", ls(code), value = TRUE)) assign(name, code[[name]], envir = target)
  code$registerMethods(code)
  code$sourced <- code
})
