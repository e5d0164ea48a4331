\name{groups}
\alias{groups}
\title{Which Columns Go Together}
\description{
Finds the groups of columns that become extreme together, with nothing to tune. Groups may overlap
or nest, and a column may be in none.
}
\usage{
groups(data = NULL, ...)
}
\arguments{
  \item{data}{A \link[=cotail]{table}, or \code{NULL} with a \code{session}.}
  \item{\dots}{The \link[=cotail-arguments]{shared arguments}.}
}
\value{
A \link[=cotail-results]{result}. \code{groups} has a row for each group, with its \code{columns},
their \code{strengths} and its \code{largest} episodes. \code{ungrouped} names the columns in none,
and \code{common_factor} is what nearly all share. \code{as.data.frame} gives each \code{column} one
\code{group}.
}
\examples{
# Two rivers with three gauges each.
set.seed(1)
flows <- matrix(1 / runif(2000), 1000)[, c(1, 1, 1, 2, 2, 2)] * runif(6000, 0.5, 1)
colnames(flows) <- c("a1", "a2", "a3", "b1", "b2", "b3")
found <- groups(flows)
found
as.data.frame(found)
}
