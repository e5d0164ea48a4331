\name{score}
\alias{score}
\title{Is It Happening Now}
\description{
Says how rare each new row is beside a history, and which columns make it so.
}
\usage{
score(history = NULL, new, k = NULL, ..., groups = FALSE, extremes_only = FALSE,
      alert = NULL)
}
\arguments{
  \item{history}{A \link[=cotail]{table} to fit, or a result of \code{\link{cluster}} or
    \code{\link{groups}}, or \code{NULL} with a \code{session} or a \code{fit_file}. A result is
    analysed again at each call, so to score often, give that analysis \code{write_fit}.}
  \item{new}{A table with the same variables, in any order.}
  \item{k}{The number of clusters to fit.}
  \item{\dots}{The arguments of the analysis that fits the history, or these:
    \describe{
      \item{\code{fit_file}}{A file that \code{write_fit} has written.}
      \item{\code{fit}}{The name of a fit that \code{save} has kept in the \code{session}.}
    }}
  \item{groups}{Whether to fit groups in place of clusters.}
  \item{extremes_only}{Whether to leave out the ordinary rows.}
  \item{alert}{A probability. In place of the rows, list when each episode of rarer ones begins and
    ends.}
}
\value{
A \link[=cotail-results]{result}. \code{as.data.frame} gives each new \code{row}, with its
\code{label}, whether it is \code{extreme}, its \code{exceedance_probability}, the \code{columns} that
make it extreme, and its \code{cluster} or \code{groups}.
}
\examples{
# Two rivers with three gauges each.
set.seed(1)
flows <- matrix(1 / runif(2000), 1000)[, c(1, 1, 1, 2, 2, 2)] * runif(6000, 0.5, 1)
colnames(flows) <- c("a1", "a2", "a3", "b1", "b2", "b3")
scores <- score(flows[1:900, ], flows[901:1000, ], k = 2)
scores
plot(scores)
}
