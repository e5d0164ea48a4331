\name{probability}
\alias{probability}
\title{How Often Are Columns Extreme Together}
\description{
Estimates how often the \code{columns} are past their levels at once, with a 90\% interval. With no
columns named, it does so for each group that \code{\link{groups}} finds.
}
\usage{
probability(data = NULL, ...)
}
\arguments{
  \item{data}{A \link[=cotail]{table}, or \code{NULL} with a \code{session}.}
  \item{\dots}{The \link[=cotail-arguments]{shared arguments}, and these:
    \describe{
      \item{\code{level}, \code{return_period}, \code{above}}{The levels: as quantiles, as what a
        column passes once in so many years, or in its own units. Several values give an event each.
        A value with a name is for that column, as in \code{above = c(rhine = 3200, aare = 950)}.}
      \item{\code{at_least}}{How many of the columns must pass. Default: all.}
      \item{\code{given}}{The chance on the condition that these columns pass their levels.}
    }}
}
\value{
A \link[=cotail-results]{result}. \code{headline} is the answer in a sentence. \code{as.data.frame}
gives a row for each event: its \code{probability} for one row, from \code{low} to \code{high}, and
with times its \code{return_period} in years. Where \code{is_bound} is true, only \code{high} and
\code{return_period_low} hold.
}
\examples{
crash <- probability(
  EuStockMarkets,
  columns = c("DAX", "CAC"), changes = "log", tail = "lower", level = c(0.99, 0.999)
)
crash
plot(crash)
}
