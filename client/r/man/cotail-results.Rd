\name{cotail-results}
\alias{cotail-results}
\alias{print.cotail_result}
\alias{as.data.frame.cotail_chi}
\alias{as.data.frame.cotail_cluster}
\alias{as.data.frame.cotail_groups}
\alias{as.data.frame.cotail_probability}
\alias{as.data.frame.cotail_regions}
\alias{as.data.frame.cotail_score}
\alias{plot.cotail_chi}
\alias{plot.cotail_cluster}
\alias{plot.cotail_groups}
\alias{plot.cotail_probability}
\alias{plot.cotail_regions}
\alias{plot.cotail_score}
\alias{summary.cotail_chi}
\alias{summary.cotail_cluster}
\alias{summary.cotail_groups}
\alias{summary.cotail_probability}
\alias{summary.cotail_regions}
\alias{summary.cotail_score}
\title{Results of the Analyses}
\description{
A result is a list with the keys of the command's JSON, in which a list of objects is a data frame.
Rows, clusters, groups and regions count from 1, and a row is its position in the table that you
gave. A \code{label} comes back as it was given, for example as a \code{Date}. \code{warnings} and
\code{checks} keep what you were warned of.

\describe{
  \item{\code{print}}{Shows the summary in brief, and the warnings.}
  \item{\code{summary}}{A data frame with a row for each cluster, group, region or event, or for the
    ten strongest pairs or rarest rows.}
  \item{\code{as.data.frame}}{The main table, which the page of each analysis describes.}
  \item{\code{plot}}{Draws in base graphics. Further arguments go to \code{\link{image}}, or for
    probabilities and scores to \code{\link{plot}}.}
}

A result holds the table that it came from, for \code{\link{report}} and \code{\link{score}}. So does
a file that you save it in.
}
\examples{
losses <- cluster(EuStockMarkets, k = 2, changes = "log", tail = "lower")
summary(losses)
losses$clusters$centroid
plot(losses, main = "Two kinds of bad day")
}
