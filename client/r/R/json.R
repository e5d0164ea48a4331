# The command's JSON as R's values. jsonlite's own simplification would take a column that is
# called "NA" for a missing value.

# The keys that count from 0 there, and from 1 here.
position_keys <- c(
  "row", "first_row", "last_row", "peak_row", "cluster", "group", "groups", "home", "parent",
  "region", "order", "asked"
)
sentence_keys <- c("message", "warnings", "notes", "reason")
# These hold a value for each of the result's columns.
by_column_keys <- c(
  "centroid", "participation", "face_frequency", "common", "home", "frequency", "region", "fit"
)

from_json <- function(text, table) {
  parsed <- jsonlite::parse_json(text)
  table$columns <- unlist(parsed[["columns"]])
  result <- from_value(parsed, "", table)
  if (is.list(result[["chi"]])) {
    result$chi <- do.call(rbind, result$chi)
    dimnames(result$chi) <- list(table$columns, table$columns)
  }
  result
}

# An object becomes a list, an array a vector or a data frame, and null NA.
from_value <- function(value, key, table) {
  if (!is.list(value)) return(from_array(list(value), key, table))
  if (!is.null(names(value))) return(Map(from_value, value, names(value), list(table)))
  made <- from_array(value, key, table)
  if (key %in% by_column_keys && length(made) == length(table$columns)) names(made) <- table$columns
  made
}

from_array <- function(values, key, table) {
  if (!any(vapply(values, is.list, TRUE))) return(from_scalars(values, key, table))
  keys <- unique(unlist(lapply(values, names)))
  if (is.null(keys)) return(lapply(values, from_value, key, table))
  frame <- lapply(keys, function(each) from_array(lapply(values, `[[`, each), each, table))
  frame <- structure(frame, names = keys, row.names = seq_along(values), class = "data.frame")
  # A label comes back as it was given: as a Date, for example.
  for (label in intersect(keys, paste0(c("", "first_", "last_", "peak_"), "label"))) {
    if (!is.null(table$labels)) frame[[label]] <- table$labels[frame[[sub("label", "row", label)]]]
  }
  frame
}

from_scalars <- function(values, key, table) {
  values[lengths(values) == 0] <- NA
  made <- unlist(values)
  if (is.numeric(made) && key %in% position_keys) return(made + 1L)
  if (is.character(made) && key %in% sentence_keys) return(in_r_terms(made, table$header_lines))
  made
}
