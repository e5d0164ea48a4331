# Each result as a data frame, as a summary, and in print.

as.data.frame.cotail_cluster <- function(x, ...) x$assignments

as.data.frame.cotail_groups <- function(x, ...) {
  data.frame(column = x$columns, group = as.integer(x$home))
}

as.data.frame.cotail_regions <- function(x, ...) {
  data.frame(column = x$columns, region = as.integer(x$region), fit = as.double(x$fit))
}

as.data.frame.cotail_probability <- function(x, ...) as.data.frame(x[["events"]])

as.data.frame.cotail_chi <- function(x, ...) {
  pairs <- which(upper.tri(x$chi), arr.ind = TRUE)
  data.frame(first = x$columns[pairs[, 1]], second = x$columns[pairs[, 2]], chi = x$chi[pairs])
}

as.data.frame.cotail_score <- function(x, ...) as.data.frame(rbind(x[["scores"]], x[["alerts"]]))

summary.cotail_cluster <- function(object, ...) sum_up_sets(object$clusters, "cluster", "face")

summary.cotail_groups <- function(object, ...) sum_up_sets(object$groups, "group", "columns")

summary.cotail_regions <- function(object, ...) sum_up_sets(object$regions, "region", "columns")

sum_up_sets <- function(sets, noun, members) {
  sum_up(c(
    stats::setNames(list(seq_len(NROW(sets))), noun),
    only(sets, c("size", "parent", "chi", "stability", "episodes", "doubts")),
    list(stability = sets[["confidence"]]$stability, far_tail = sets$far_tail$verdict),
    sets[members]
  ))
}

summary.cotail_probability <- function(object, ...) {
  events <- object[["events"]]
  events$level <- vapply(events$thresholds, function(each) {
    periods <- if (!anyNA(each$period)) paste0(signif(each$period, 3), "y")
    shared <- Filter(function(x) length(unique(x)) == 1, list(periods, signif(each$level, 6)))
    c(unlist(shared), "several")[1]
  }, "")
  events$independent_sets <- replace(events$parts, events$parts < 2, NA)
  keys <- c("columns", "at_least", "given", "level", "answer", "independent_sets", "doubts")
  sum_up(only(events, keys))
}

# The ten strongest pairs, and the ten rarest rows or episodes.
summary.cotail_chi <- function(object, ...) {
  pairs <- as.data.frame(object)
  sum_up(utils::head(pairs[order(-pairs$chi), ], 10))
}

summary.cotail_score <- function(object, ...) {
  keys <- c(
    "peak_row", "peak_label", "rare_rows", "row", "label", "exceedance_probability", "cluster",
    "columns"
  )
  rows <- as.data.frame(object)
  rows <- only(if (is.null(rows$event)) rows else rows[rows$event != "begin", ], keys)
  sum_up(utils::head(rows[order(as.double(rows$exceedance_probability)), ], 10))
}

# A data frame of the `columns` that say something, with each list as text.
sum_up <- function(columns) {
  columns <- lapply(columns, function(x) if (is.vector(x, "list")) vapply(x, toString, "") else x)
  list2DF(Filter(function(x) !all(as.character(x) %in% c(NA, "")), columns))
}

print.cotail_result <- function(x, ...) {
  table <- summary(x)
  command <- sub("cotail_", "", class(x)[1])
  headline <- switch(command,
    probability = x$headline,
    score = paste0("Extreme: ", x$extreme_rows, " of ", x$rows, " new rows"),
    paste0(
      command, "() of ", x$observations, " rows and ", length(x$columns), " columns",
      if (is.list(x$common_factor)) ", which have a common factor"
    )
  )
  writeLines(strwrap(headline))
  # The names get what is left of the line.
  for (key in intersect(names(table), c("face", "columns"))) {
    rest <- utils::capture.output(print(except(table, key), digits = 3, width = 1000))[1]
    room <- max(getOption("width") - nchar(rest) - 3, 12)
    table[[key]] <- vapply(table[[key]], toString, "", width = room)
  }
  if (nrow(table) > 0) print(table, digits = 3, row.names = FALSE, right = FALSE) else cat("None\n")
  writeLines(strwrap(c(x[["notes"]], sprintf("Warning: %s", x$warnings))))
  invisible(x)
}
