\name{cluster}
\alias{cluster}
\title{What Kinds of Extreme Are There}
\description{
Sorts the most extreme rows into \code{k} clusters, by the method of Fomichov and Ivanovs
(arXiv:2103.11475), and names the face of each: the columns that lead it.

The package \pkg{survival} has a function of the same name. If both are attached, write
\code{cotail::cluster()} and \code{survival::cluster()}.
}
\usage{
cluster(data = NULL, k = NULL, ...)
}
\arguments{
  \item{data}{A \link[=cotail]{table}, or \code{NULL} with a \code{session}.}
  \item{k}{The number of clusters. Without it, one is chosen, and \code{sweep$reason} says why.}
  \item{\dots}{The \link[=cotail-arguments]{shared arguments}, and these:
    \describe{
      \item{\code{fraction}, \code{count}}{How many rows are extreme. Default: a tenth.}
      \item{\code{decluster}}{Keep only the peak among extremes within so many rows, or such a time.}
      \item{\code{method}}{\code{"kpc"} or \code{"kmeans"}.}
      \item{\code{restarts}, \code{refine}, \code{select}}{How hard to search, and whether the best
        \code{"cosine"} or \code{"cost"} wins.}
      \item{\code{face_angle}, \code{face_level}, \code{face_share}}{Which columns make up a face.}
    }}
}
\value{
A \link[=cotail-results]{result}. \code{clusters} has a row for each cluster, with its \code{size},
\code{face} and \code{centroid}. \code{as.data.frame} gives each extreme \code{row}, with its
\code{label} and \code{cluster}.
}
\examples{
# Two rivers with three gauges each.
set.seed(1)
flows <- matrix(1 / runif(2000), 1000)[, c(1, 1, 1, 2, 2, 2)] * runif(6000, 0.5, 1)
colnames(flows) <- c("a1", "a2", "a3", "b1", "b2", "b3")
found <- cluster(flows, k = 2)
found$clusters$face
head(as.data.frame(found))
plot(found)
}
