# R's values as text that loses nothing.

# Doubles, for any column that holds numbers. read.csv() makes an empty column logical.
as_numbers <- function(x) {
  # Without its package, such a number would be read by its bits.
  if (inherits(x, "integer64")) loadNamespace("bit64")
  if (inherits(x, c("hms", "ITime"))) return(as.character(x)) # A time of day is no variable.
  if (inherits(x, "difftime")) return(as.double(x, "secs"))
  if (inherits(x, c("yearmon", "yearqtr"))) return(time_index(x))
  if (is.numeric(x) || is.logical(x) && all(is.na(x))) as.double(x) else x
}

# ts and zoo count months and quarters as fractions of a year.
time_index <- function(x) {
  parts <- c(only(c(yearmon = 12, yearqtr = 4), class(x)), stats::tsp(x)[3], 1)[[1]]
  if (!parts %in% c(4, 12)) return(x)
  n <- round(as.double(x) * parts)
  sprintf(if (parts == 12) "%04.0f-%02.0f" else "%04.0fQ%.0f", n %/% parts, n %% parts + 1)
}

cell_text <- function(x) {
  x <- as_numbers(x)
  as_text <- if (inherits(x, c("Date", "POSIXt"))) time_text else utf8
  replace(if (is.numeric(x)) sprintf("%.17g", x) else as_text(x), is.na(x), "")
}

# format() would cut a fraction short, and leave an early year with fewer than four digits.
time_text <- function(x) {
  day <- function(at) sprintf("%04d-%02d-%02d", at$year + 1900L, at$mon + 1L, at$mday)
  if (inherits(x, "Date")) return(day(as.POSIXlt(x)))
  microseconds <- round(as.double(x) %% 1 * 1e6)
  at <- as.POSIXlt(.POSIXct(floor(as.double(x)) + microseconds %/% 1e6, attr(x, "tzone")[1]))
  fraction <- sub("\\.?0*$", "", sprintf(".%06.0f", microseconds %% 1e6))
  paste0(day(at), format(at, "T%H:%M:%S"), fraction, sub("(..)$", ":\\1", format(at, "%z")))
}

# In the C locale, R leaves what it reads from a UTF-8 file without an encoding.
utf8 <- function(x) {
  x <- as.character(x)
  unmarked <- Encoding(x) == "unknown" & validUTF8(x)
  if (any(unmarked)) Encoding(x[unmarked]) <- "UTF-8"
  enc2utf8(x)
}

one_line <- function(text) gsub("[\r\n]", " ", text)
csv_quote <- function(text) sprintf("\"%s\"", gsub("\"", "\"\"", text, fixed = TRUE))
csv_header <- function(names) paste(csv_quote(names), collapse = ",")

# The command takes one apostrophe off an export's text where a formula would follow.
guard <- function(text) {
  formula <- "[\t\r]|[ \t\r\n]*+(?!-[0-9.]+\\z)[-=+@\uff1d\uff0b\uff0d\uff20]"
  sub(paste0("^(?='++(?:", formula, "))"), "'", text, perl = TRUE)
}

# A string for each cell would take three times as long. sprintf() takes 99 values at most.
csv_rows <- function(columns) {
  parts <- lapply(split(unname(columns), seq_along(columns) %/% 99), function(part) {
    form <- paste(ifelse(vapply(part, is.numeric, TRUE), "%.17g", "%s"), collapse = ",")
    do.call(sprintf, c(form, lapply(part, function(x) {
      if (is.numeric(x)) replace(x, is.na(x), NaN) else csv_quote(one_line(cell_text(x)))
    })))
  })
  do.call(paste, c(parts, sep = ","))
}

# Returns the rows.
write_csv <- function(columns, path) {
  rows <- csv_rows(columns)
  writeLines(c(csv_header(one_line(names(columns))), rows), path, useBytes = TRUE)
  rows
}
