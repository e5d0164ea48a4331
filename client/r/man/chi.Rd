\name{chi}
\alias{chi}
\title{Tail Dependence of Each Pair of Columns}
\description{
Measures how often one column is extreme when another is: 1 for always, and one minus the level for
unrelated columns.
}
\usage{
chi(data = NULL, ...)
}
\arguments{
  \item{data}{A \link[=cotail]{table}, or \code{NULL} with a \code{session}.}
  \item{\dots}{The \link[=cotail-arguments]{shared arguments}, and this:
    \describe{
      \item{\code{level}}{The quantile above which a value is extreme. Default: 0.9.}
    }}
}
\value{
A \link[=cotail-results]{result}. \code{chi} is the matrix, and \code{order} sets dependent columns
side by side. \code{as.data.frame} gives a row for each pair.
}
\examples{
pairs <- chi(EuStockMarkets, changes = "log", tail = "lower", level = 0.95)
pairs$chi
plot(pairs)
}
