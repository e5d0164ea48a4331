cluster <- function(data = NULL, k = NULL, ...) analyse("cluster", data, list(k = k, ...))

groups <- function(data = NULL, ...) analyse("groups", data, list(...))

regions <- function(data = NULL, k = NULL, ...) analyse("regions", data, list(k = k, ...))

probability <- function(data = NULL, ...) analyse("probability", data, list(...))

chi <- function(data = NULL, ...) analyse("chi", data, list(...))

score <- function(history = NULL, new, k = NULL, ..., groups = FALSE, extremes_only = FALSE,
                  alert = NULL) {
  force(new)
  arguments <- given_only(list(k = k, ...))
  if (!is.null(history) || !any(c("fit", "fit_file") %in% names(arguments))) {
    path <- tempfile()
    on.exit(unlink(path))
    if (inherits(history, c("cotail_cluster", "cotail_groups"))) {
      fitted <- analyse_again(history, c(write_fit = path, only(arguments, "token")))
    } else {
      command <- if (groups) "groups" else "cluster"
      fitted <- analyse(command, history, c(arguments, write_fit = path))
      arguments <- list()
    }
    # The new rows are read as the history was, and the fit needs no server.
    reading <- only(attr(fitted, "origin")$arguments, c("label", "threads", reader_arguments))
    if (all(fitted$columns %in% colnames(new))) reading$columns <- fitted$columns
    arguments <- overrule(c(reading, fit_file = path, server = ""), arguments)
  }
  analyse("score", new, c(arguments, extremes_only = extremes_only, alert = alert))
}

report <- function(x, file, locations = NULL, ...) {
  if (!inherits(x, "cotail_result") || inherits(x, "cotail_score")) {
    fail("`x` must be a result of cluster(), groups(), regions(), probability() or chi()")
  }
  analyse_again(x, list(report = file, locations = locations, ...))
  invisible(file)
}

analyse <- function(command, data, arguments) {
  warnings <- character()
  reply <- withCallingHandlers(
    invoke(command, data, given_only(arguments)),
    cotail_warning = function(w) warnings <<- c(warnings, conditionMessage(w))
  )
  # To repeat the analysis must not write its files again, and a saved result must hold no token.
  kept <- except(reply$arguments, c("token", "save", "replace", "locations", output_arguments))
  origin <- list(command = command, data = data, arguments = kept, json = reply$json)
  structure(
    overrule(reply$value, list(warnings = warnings)),
    class = paste0("cotail_", c(command, "result")), origin = list2env(origin, parent = emptyenv())
  )
}

# A page or a fit comes only with an analysis. What has been said once is not said again.
analyse_again <- function(result, arguments) {
  origin <- attr(result, "origin")
  again <- suppressMessages(withCallingHandlers(
    analyse(origin$command, origin$data, overrule(origin$arguments, arguments)),
    cotail_warning = function(w) if (w$message %in% result$warnings) invokeRestart("muffleWarning")
  ))
  if (!identical(attr(again, "origin")$json, origin$json)) {
    warn("The analysis ran again, and its rows or options have changed since.", "changed")
  }
  again
}
