\name{regions}
\alias{regions}
\title{Which Regions Are There}
\description{
Puts each column in one of \code{k} regions, as on a map.
}
\usage{
regions(data = NULL, k = NULL, ...)
}
\arguments{
  \item{data}{A \link[=cotail]{table}, or \code{NULL} with a \code{session}.}
  \item{k}{The number of regions. Without it, one is chosen, and \code{other_k} has other good ones.}
  \item{\dots}{The \link[=cotail-arguments]{shared arguments}.}
}
\value{
A \link[=cotail-results]{result}. \code{regions} has a row for each region. \code{as.data.frame}
gives each \code{column} its \code{region} and its \code{fit}, which runs from 0 on a border to 1.
}
\examples{
# Two rivers with three gauges each.
set.seed(1)
flows <- matrix(1 / runif(2000), 1000)[, c(1, 1, 1, 2, 2, 2)] * runif(6000, 0.5, 1)
colnames(flows) <- c("a1", "a2", "a3", "b1", "b2", "b3")
found <- regions(flows)
summary(found)
found$region
}
