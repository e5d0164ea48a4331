# A table of R's as a file for the command.
#
# The command first sees it as plain CSV, to say by its own rules which columns are variables and
# which tell the time. It then gets the same rows in the form of an export, of which it guesses
# nothing, and is told which columns to leave out.

plain_dialect <- list(delimiter = "comma", decimal = "point", encoding = "utf-8", header_rows = 1)

# Returns the file, the `arguments` with columns by name, the `flags` that are left for the command,
# and the rows' `labels` as R has them.
write_table <- function(data, arguments, path) {
  frame <- as_columns(data)
  arguments <- name_columns(arguments, setdiff(names(frame), ""))
  # The command compares clocks as they are written, so a bound goes into the table's zone.
  clock <- Find(function(x) inherits(x, "POSIXt"), c(only(frame, arguments$label), frame))
  for (bound in names(Filter(function(x) inherits(x, "POSIXt") && !is.null(clock), arguments))) {
    arguments[[bound]] <- .POSIXct(as.double(arguments[[bound]]), attr(clock, "tzone")[1])
  }
  table <- list(path = path, header_lines = 1, arguments = arguments)
  if (any(reader_arguments %in% names(arguments))) {
    write_csv(frame, path)
    return(c(table, list(flags = c(arguments, plain_dialect))))
  }
  frame <- except(frame, setdiff(arguments$exclude, arguments$label))
  chosen <- if (!is.null(arguments$columns)) c(arguments$columns, arguments$given)
  asked <- list(columns = setdiff(chosen, arguments$exclude), label = arguments$label)
  if (is.null(asked$label) && has_times(data)) asked$label <- ""
  asked <- lapply(Filter(length, asked), match, names(frame))
  table <- write_export(frame, table, asked)
  arguments$columns <- if (!is.null(chosen)) intersect(arguments$columns, names(frame))
  arguments$exclude <- if (is.null(chosen) && length(table$left_out) > 0) table$left_out
  c(table, list(flags = except(arguments, "label")))
}

write_export <- function(frame, table, asked) {
  rows <- write_csv(frame, table$path)
  roles <- find_roles(frame, table, asked)
  labelled <- length(roles$label) > 0
  header <- csv_header(guard(names(frame)))
  header <- paste0(if (labelled) "cotail_label," else "cotail_row,", header)
  first <- if (labelled) label_cells(frame, roles, table, asked) else "0"
  writeLines(c(header, paste(first, rows, sep = ",")), table$path, useBytes = TRUE)
  table$header_lines <- 1 + nchar(gsub("[^\n]", "", header))
  table$labels <- if (length(roles$label) == 1) frame[[roles$label]]
  c(table, list(left_out = setdiff(seq_along(frame), roles$columns)))
}

# A list, with the times or the row names first, as a column without a name.
as_columns <- function(data) {
  if (length(dim(data)) != 2 && (!is.list(data) || inherits(data, "cotail_result"))) {
    fail("the data must be a table, such as a data frame or a matrix, not ", class(data)[1])
  }
  frame <- as.data.frame(data, optional = is.list(data))
  if (!all(dim(frame))) fail("the table is empty")
  names <- utf8(names(frame))
  unfit <- is.na(names) | !nzchar(names) | duplicated(names) | vapply(frame, NCOL, 0) != 1
  if (any(unfit)) fail("column ", which(unfit)[1], " must be one column, with a name of its own")
  # Whole numbers as row names are what is left of an earlier table's rows.
  index <- Filter(is.character, list(attr(frame, "row.names")))
  if (has_times(data)) index <- list(time_index(stats::time(data)))
  lapply(c(index, stats::setNames(as.list(frame), names)), as_numbers)
}

has_times <- function(data) {
  length(unlist(lapply(class(data), utils::getS3method, f = "time", optional = TRUE))) > 0
}

# Positions become names. A reshaped table has columns that this one does not.
name_columns <- function(arguments, names) {
  if (any(c("pivot", "join", "transpose") %in% names(arguments))) return(arguments)
  for (argument in intersect(names(arguments), column_arguments)) {
    value <- arguments[[argument]]
    picked <- if (is.numeric(value) || is.logical(value)) names[value] else utf8(value)
    unknown <- setdiff(picked, names)
    if (length(unknown) > 0) fail("`", argument, "`: the table has no column ", quoted(unknown[1]))
    if (length(picked) == 0 && argument != "exclude") fail("`", argument, "` picks no column")
    arguments[[argument]] <- if (length(picked) > 0) picked
  }
  arguments
}

# The positions of the variables and of the label. `asked` holds those that the user has chosen.
find_roles <- function(frame, table, asked) {
  found <- suppressMessages(run("inspect", table, c(asked, plain_dialect)))$value$files
  role <- found$columns[[1]]$role
  is_number <- vapply(frame, is.numeric, TRUE)
  guessed <- which(role == "variable" | role == "empty" & is_number)
  roles <- overrule(list(columns = guessed, label = which(role == "label")), asked)
  for (name in quoted(names(frame)[intersect(roles$columns, which(!is_number))])) {
    fail("column ", name, " is not numeric; convert it, or name it in `label` or `exclude`")
  }
  expected <- c(roles$columns, asked$label, roles$label[!is_number[roles$label]])
  left <- toString(quoted(setdiff(names(frame)[-expected], "")), width = 200)
  if (nzchar(left) && is.null(asked$columns)) {
    message("Not variables: ", left, ". `label` or `exclude` confirms it; `columns` overrules it.")
  }
  c(roles, has_times = is.data.frame(found$times))
}

# The command makes one time of a year, a month and a day, or of a date such as 3/31/2021.
label_cells <- function(frame, roles, table, asked) {
  text <- do.call(paste, unname(lapply(frame[roles$label], cell_text)))
  if (roles$has_times && (length(roles$label) > 1 || !grepl("^[0-9]{4}-", text[1]))) {
    flags <- c(asked, plain_dialect, output = paste0(table$path, ".csv"))
    suppressWarnings(suppressMessages(run("export", table, flags, json = FALSE)))
    made <- scan(flags$output, "", sep = ",", quote = "\"", flush = TRUE, skip = 1, quiet = TRUE)
    if (length(made) == length(text)) text <- utf8(made)
  }
  csv_quote(guard(one_line(text)))
}
