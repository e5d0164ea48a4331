\name{report}
\alias{report}
\title{Write the Page of a Result}
\description{
Writes one HTML page with charts, which needs no network. The analysis runs again for it. If a
session has changed meanwhile, the page shows it as it is now, with a warning of class
\code{cotail_changed}.
}
\usage{
report(x, file, locations = NULL, ...)
}
\arguments{
  \item{x}{A result of any analysis but \code{\link{score}}.}
  \item{file}{The path to write.}
  \item{locations}{For maps: a data frame, or the path of a file, with \code{column},
    \code{longitude} and \code{latitude}.}
  \item{\dots}{The \code{token}, if the analysis was given one, since a result does not keep it.}
}
\value{
\code{file}, invisibly.
}
\examples{
losses <- groups(EuStockMarkets, changes = "log", tail = "lower")
page <- report(losses, tempfile(fileext = ".html"))
if (interactive()) browseURL(page)
}
