# Runs the command, and turns what it says into conditions.

# `data` is NULL for a session.
invoke <- function(command, data, arguments) {
  if (is.null(data) && is.null(arguments$session)) fail("give a table, or a `session`")
  folder <- tempfile("cotail")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  # Both sprintf() and the reader of JSON would follow a decimal comma.
  locale <- Sys.getlocale("LC_NUMERIC")
  Sys.setlocale("LC_NUMERIC", "C")
  on.exit(suppressWarnings(Sys.setlocale("LC_NUMERIC", locale)), add = TRUE)

  if (is.data.frame(arguments$locations)) {
    write_csv(lapply(arguments$locations, as_numbers), file.path(folder, "locations"))
    arguments$locations <- file.path(folder, "locations")
  }
  table <- list(arguments = arguments, flags = arguments)
  path <- file.path(folder, if (command == "score") "new" else "data")
  if (!is.null(data)) table <- write_table(data, arguments, path)
  # There, `exclude` is for the history. Of the new rows, only the fit's columns are read anyway.
  if (command == "score") table$flags$exclude <- NULL
  reply <- run(command, table, table$flags, folder = folder)
  for (page in arguments$report) writeBin(charToRaw(read_text(page, folder)), page)
  c(reply, table["arguments"])
}

# Returns the output as `json`, and as R's `value`.
run <- function(command, table, arguments, json = TRUE, folder = dirname(table$path)) {
  flags <- except(arguments, "token")
  words <- c(command, table$path, Map(as_flag, names(flags), flags), if (json) "--format=json")
  outputs <- file.path(folder, c("output", "errors"))
  status <- run_process(unlist(words, use.names = FALSE), arguments[["token"]], outputs)

  reply <- list(json = read_text(outputs[1], folder))
  if (status == 0 && json) reply$value <- from_json(reply$json, table)
  lines <- strsplit(read_text(outputs[2], folder), "\n", fixed = TRUE)[[1]]
  said <- function(start) sub(start, "", grep(start, lines, value = TRUE, perl = TRUE), perl = TRUE)
  for (text in in_r_terms(said("^note: (?!Wrote the fit)"), table$header_lines)) message(text)
  checks <- reply$value[["checks"]]
  for (text in in_r_terms(said("^warning: "), table$header_lines)) {
    at <- which(checks$message == text)
    warn(text, if (length(at) > 0) c(checks$code[at], "check"), unlist(checks$columns[at]))
  }
  if (status == 0) return(reply)
  error <- c(said("^error: "), paste(c("cotail ended with status", status, lines), collapse = " "))
  parts <- regmatches(error, regexec("^(?:\\[(\\w+) (\\w+)\\] )?(.*)", error))[[1]]
  fail(in_r_terms(parts[4], table$header_lines), kinds = tolower(parts[3:2]))
}

# Returns the exit status. No shell is involved, and other users cannot see the environment.
run_process <- function(words, token, outputs) {
  env <- overrule(c(Sys.getenv()), c(COTAIL_ERROR_KINDS = "1"))
  if (!is.null(token)) env[c("COTAIL_TOKEN", "COTAIL_CLIENT_TOKEN_FILE")] <- c(token[1], "")
  Encoding(words) <- "unknown" # So that the bytes stay UTF-8 in any locale.
  # processx draws random numbers, which would change those of the user's simulation.
  seed <- globalenv()$.Random.seed
  child <- processx::process$new(
    find_command(), words,
    stdout = outputs[1], stderr = outputs[2], env = env
  )
  # Interrupted, the command takes up to three seconds to delete its temporary session.
  on.exit({
    if (child$is_alive()) child$interrupt()
    child$wait(5000)$kill()
  })
  if (!is.null(seed)) assign(".Random.seed", seed, envir = globalenv())
  child$wait()$get_exit_status()
}

find_command <- function() {
  path <- path.expand(getOption("cotail.command", Sys.which("cotail")))
  if (utils::file_test("-f", path) && utils::file_test("-x", path)) return(path)
  fail(
    "the cotail command is not ", if (nzchar(path)) paste("at", quoted(path)) else "on the PATH",
    ". In a clone of Cotail, run scripts/build, or run scripts/wheel and pip install the wheel. ",
    "Then put the command on the PATH, or set options(cotail.command = \"path/to/cotail\").",
    kinds = "no_command"
  )
}

# Without the name of the temporary `folder`, which means nothing to the user.
read_text <- function(path, folder) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  utf8(gsub(paste0(folder, "/"), "", text, fixed = TRUE, useBytes = TRUE))
}

classes <- function(...) paste0("cotail_", setdiff(c(...), ""))

fail <- function(..., kinds = "invalid_argument") {
  stop(errorCondition(paste0(...), class = classes(kinds, "error")))
}

warn <- function(text, kinds, columns = NULL) {
  warning(warningCondition(text, columns = columns, class = classes(kinds, "warning")))
}
