\name{cotail-package}
\alias{cotail-package}
\alias{cotail}
\docType{package}
\title{Which Variables Become Extreme Together}
\description{
\tabular{ll}{
  What kinds of extreme are there? \tab \code{\link{cluster}}\cr
  Which columns go together? \tab \code{\link{groups}}, \code{\link{chi}}\cr
  Which regions are there? \tab \code{\link{regions}}\cr
  How often? \tab \code{\link{probability}}\cr
  Is it happening now? \tab \code{\link{score}}
}
They share their \link[=cotail-arguments]{arguments} and the methods of their
\link[=cotail-results]{results}.
}
\section{The command}{
The \command{cotail} command does the work. It is looked for on the \env{PATH}, unless
\code{options(cotail.command = )} gives its path. To get it, run \command{scripts/build} in a clone
of Cotail, or install the wheel that \command{scripts/wheel} makes. An interrupt stops it.
}
\section{Tables}{
A table is a data frame, a matrix, or anything with an \code{as.data.frame} method. If it has a
\code{\link{time}} method, as \code{ts}, \code{zoo} and \code{xts} have, that labels the rows.
Otherwise the columns that tell the time do, or row names that are text, or the first column of text.
A \code{ts} has times only if it is monthly, quarterly or yearly.

Numeric columns are the variables, and arrive to the last bit. \code{NA} and \code{NaN} are missing
cells, \code{Inf} is an error, a \code{difftime} counts in seconds, and an \code{integer64} becomes a
double. A \code{POSIXct} arrives to the microsecond, on the clock of its own zone.

Text, factors and logical columns are set aside, and so are numbers that the command takes for
years, ids, coordinates or flags. A message names them. Numbers that are stored as text or as a
factor are an error. A code such as -999 is used as a number, with a warning.
}
\section{Conditions}{
Each warning has the class \code{cotail_warning}. One from a check of the data also has
\code{cotail_check} and a class for its code, such as \code{cotail_trend} or \code{cotail_season},
and holds the \code{columns} concerned.

Each error has the class \code{cotail_error}, and one for its kind, such as
\code{cotail_invalid_argument}, \code{cotail_failed_precondition}, \code{cotail_not_found},
\code{cotail_unavailable}, \code{cotail_unauthenticated} or \code{cotail_no_command}. Some also have
one for their reason, such as \code{cotail_missing_cell} or \code{cotail_no_times}.
}
\examples{
# Prices wander, so a check warns, and says what helps.
tryCatch(groups(EuStockMarkets), cotail_trend = conditionMessage)
groups(EuStockMarkets, changes = "log", tail = "lower")
}
