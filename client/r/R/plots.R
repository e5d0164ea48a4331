# Each result in base graphics. Further arguments overrule those of image() or plot().

plot.cotail_cluster <- function(x, ...) plot_sets(x$clusters$centroid, "cluster", "Weight", ...)

plot.cotail_groups <- function(x, ...) plot_sets(strengths(x, "groups"), "group", "Strength", ...)

plot.cotail_regions <- function(x, ...) {
  plot_sets(strengths(x, "regions"), "region", "Strength", ...)
}

plot.cotail_chi <- function(x, ...) heat_map(x$chi[x$order, x$order], "Chi", ...)

strengths <- function(x, key) {
  none <- stats::setNames(numeric(length(x$columns)), x$columns)
  Map(function(names, values) replace(none, names, values), x[[key]]$columns, x[[key]]$strengths)
}

# The columns go by the set in which they weigh most, so that each set shows as a block.
plot_sets <- function(sets, noun, measure, ...) {
  if (length(sets) == 0) return(message("There is no ", noun, " to plot."))
  weights <- do.call(rbind, stats::setNames(sets, paste(noun, seq_along(sets))))
  top <- apply(weights, 2, max)
  arranged <- order(top == 0, apply(weights, 2, which.max), -top)
  heat_map(weights[, arranged, drop = FALSE], measure, ...)
}

heat_map <- function(values, measure, ...) {
  old <- graphics::par(mai = c(room_for(colnames(values)), room_for(rownames(values)), 0.7, 0.3))
  on.exit(graphics::par(old))
  do.call(graphics::image, overrule(list(
    0:ncol(values) + 0.5, 0:nrow(values) + 0.5, t(values),
    zlim = c(0, max(values)), ylim = c(nrow(values), 0) + 0.5, axes = FALSE, xlab = "", ylab = "",
    col = grDevices::hcl.colors(40, "Blues 3", rev = TRUE),
    main = sprintf("%s, from 0 (pale) to %.2g (dark)", measure, max(values))
  ), list(...)))
  name_axis(1, colnames(values))
  name_axis(2, rownames(values))
}

# In probabilities, which every event has. One that is only bounded has no point.
plot.cotail_probability <- function(x, ...) {
  events <- x[["events"]]
  if (is.null(events)) return(message("There is no event to plot."))
  columns <- vapply(events$columns, toString, "", width = 24)
  needed <- paste(events$at_least, "of", lengths(events$columns), "at", summary(x)$level)
  names <- paste0(ifelse(nzchar(events$group), events$group, columns), ": ", needed)
  old <- graphics::par(mai = c(1, room_for(names), 0.7, 0.3))
  on.exit(graphics::par(old))
  at <- seq_along(names)
  span <- range(Filter(function(p) p > 0, c(events$low, events$high)), na.rm = TRUE)
  do.call(plot, overrule(list(
    replace(events$probability, events$is_bound, NA), at,
    log = "x", xlim = span, ylim = c(length(at), 0) + 0.5, yaxt = "n", pch = 19, ylab = "",
    xlab = "probability for one row, with its 90% interval"
  ), list(...)))
  graphics::segments(ifelse(events$is_bound, span[1] / 1e3, events$low), at, events$high, at)
  name_axis(2, names)
}

plot.cotail_score <- function(x, ...) {
  rows <- x[["scores"]]
  if (all(is.na(rows$exceedance_probability))) return(message("There is no score to plot."))
  is_time <- inherits(rows$label, c("Date", "POSIXt"))
  do.call(plot, overrule(list(
    if (is_time) rows$label else rows$row, 1 / rows$exceedance_probability,
    log = "y", pch = 20, col = ifelse(rows$extreme, "firebrick", "grey60"),
    xlab = if (is_time) "" else "row", ylab = "as rare as one row in"
  ), list(...)))
}

# In inches, and at most two fifths of the figure.
room_for <- function(names) {
  min(max(graphics::strwidth(names, "inches", cex = 0.75)) + 0.3, graphics::par("fin") * 0.4)
}

name_axis <- function(side, names) {
  graphics::axis(side, seq_along(names), names, las = 2, tick = FALSE, line = -0.6, cex.axis = 0.75)
  invisible()
}
