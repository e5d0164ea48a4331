# R's arguments as the command's flags, and the flags in its messages as R's arguments.

# Any other argument is its flag, with _ for -.
renamed_flags <- c(
  k = "-k", from_time = "--from", to_time = "--to", save = "--save-fit", replace = "--replace-fit"
)
switches <- c("detrend", "join", "transpose", "tls", "replace", "extremes_only")
column_arguments <- c("columns", "exclude", "label", "given")
level_arguments <- c("level", "return_period", "above")
# With one of these, the command reads a table as it does any file.
reader_arguments <- c("pivot", "join", "transpose", "where", "every", "na", "date_order")
output_arguments <- c("report", "write_fit", "assignments", "episodes", "matrix")
file_arguments <- c("locations", "fit_file", "token_file", "tls_ca", "client_cert", "client_key")

only <- function(values, names) values[intersect(names, names(values))]
except <- function(values, names) values[!names(values) %in% names]
overrule <- function(values, others) replace(values, names(others), others)

# NULL and FALSE stand for the default.
given_only <- function(arguments) {
  named <- unique(Filter(nzchar, names(arguments)))
  if (length(named) < length(arguments)) fail("give each further argument once, with its name")
  Filter(function(value) !is.null(value) && !isFALSE(value), arguments)
}

as_flag <- function(name, value) {
  flag <- c(only(renamed_flags, name), paste0("--", chartr("_", "-", name)))[1]
  if (name %in% switches) {
    return(if (isTRUE(value)) flag else fail("`", name, "` must be TRUE or FALSE"))
  }
  if (length(value) == 0 || anyNA(value)) fail("`", name, "` is empty or NA; NULL is the default")
  text <- vapply(as.list(value), value_text, "")
  if (name %in% c(output_arguments, file_arguments, "scratch_dir")) text <- path.expand(text)
  if (name %in% column_arguments) {
    # The command tries a name first, and a grid's cell may well be called 3 or 3-3.
    return(rbind(flag, if (is.numeric(value)) paste0("00", text, "-", text) else hide_dashes(text)))
  }
  if (name %in% c(level_arguments, "tail", "where", "na")) text <- by_column(name, text)
  rbind(flag, if (name == "where") text else paste(text, collapse = ","))
}

# A value with a name is for that column, unless quantile() gave the name.
by_column <- function(name, text) {
  columns <- sub("^[0-9.]+%$", "", utf8(names(text)))
  if (name %in% level_arguments) columns <- hide_dashes(columns)
  text <- paste0(sub("(.)$", "\\1=", columns), text)
  c(if (name == "tail" && startsWith(text[1], "--")) "upper", text)
}

# The command would take such a name for the next flag.
hide_dashes <- function(names) {
  replace(names, startsWith(names, "--"), csv_quote(names[startsWith(names, "--")]))
}

value_text <- function(value) {
  if (inherits(value, "difftime")) return(paste0(cell_text(value), "s"))
  if (!is.numeric(value) || !is.finite(value)) return(cell_text(value))
  # R's own reader of numbers may be one bit out.
  short <- sprintf("%.15g", as.double(value))
  if (jsonlite::parse_json(short) == value) short else cell_text(value)
}

# A flag, and what follows it if that is a value and not the rest of the sentence.
flag_pattern <- paste0(
  "(?<![\\w/-])(--[a-z][a-z-]*|-k\\b)(?:[= ](",
  "'(?:[^']|'\\\\'')*'|", # In a shell's quotes.
  "(?:(?<==)|(?<=--exclude |--label )(?!must |and )|",
  "(?=\\d|[^\\s,]+[,=]\\S|(?:upper|lower|both|either|drop|refuse|not-extreme|ranks|",
  "given|none|diff|log|kpc|kmeans|day-first|month|weekday|week|hour)\\b))\\S*[^\\s.,;:)]))?"
)

# `header_lines` is NULL unless the command read a table of ours. A server counts rows from 0.
in_r_terms <- function(text, header_lines = NULL) {
  text <- rewrite(text, " \\(see `cotail .*`\\)$", function() "")
  text <- rewrite(text, flag_pattern, spell_argument)
  text <- rewrite(text, "`cotail (cluster|groups|regions|chi|score)`", function(x) paste0(x, "()"))
  row_after <- function(shift) function(n) sprintf("row %.0f", as.double(n) + shift)
  text <- rewrite(text, "^row (\\d+)(?=[:,])", row_after(1))
  if (is.null(header_lines)) text else rewrite(text, "\\bline (\\d+)", row_after(-header_lines))
}

spell_argument <- function(flag, value) {
  name <- c(names(which(renamed_flags == flag)), chartr("-", "_", substring(flag, 3)))[1]
  if (!nzchar(value)) return(paste0("`", name, if (name %in% switches) " = TRUE", "`"))
  value <- gsub("'\\''", "'", sub("^'(.*)'$", "\\1", value), fixed = TRUE)
  items <- scan(text = value, what = "", sep = ",", quote = "\"", na.strings = NULL, quiet = TRUE)
  is_number <- grepl("^-?[0-9.]+(e[-+]?[0-9]+)?$", items)
  form <- if (length(items) > 1) "`%s = c(%s)`" else "`%s = %s`"
  sprintf(form, name, toString(ifelse(is_number, items, quoted(items))))
}

# Puts `spell(groups...)` for each match, except in the user's own text, which is in quotes.
rewrite <- function(text, pattern, spell) {
  found <- gregexpr(paste0("\"(?:\\\\.|[^\"\\\\])*\"(*SKIP)(*FAIL)|", pattern), text, perl = TRUE)
  regmatches(text, found) <- Map(function(whole, at) {
    vapply(which(at > 0), function(n) {
      start <- attr(at, "capture.start")[n, ]
      end <- start + attr(at, "capture.length")[n, ] - 1
      do.call(spell, as.list(substr(rep(whole, length(start)), start, end)))
    }, "")
  }, text, found)
  text
}

quoted <- function(text) encodeString(text, quote = "\"")
