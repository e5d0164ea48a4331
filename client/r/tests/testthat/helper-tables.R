# Two rivers with three gauges each, on 600 days.
rivers <- local({
  set.seed(1)
  flows <- matrix(1 / runif(1200), 600)[, c(1, 1, 1, 2, 2, 2)] * runif(3600, 0.5, 1)
  colnames(flows) <- c("a1", "a2", "a3", "b1", "b2", "b3")
  data.frame(date = as.Date("2020-01-01") + 0:599, flows)
})
flows <- rivers[-1]

two_clusters <- function(data, ...) cluster(data, 2, restarts = 5, refine = 0, ...)

command_output <- function(...) processx::run(find_command(), c(...))$stdout

# The cells that the command gets, as text, by its own account.
received <- function(data, ...) {
  table <- write_table(data, list(...), tempfile())
  flags <- unlist(Map(as_flag, names(table$flags), table$flags))
  text <- command_output("export", table$path, flags)
  utils::read.csv(text = text, colClasses = "character", check.names = FALSE)
}

labels_received <- function(data, ...) suppressMessages(received(data, ...))$cotail_label
