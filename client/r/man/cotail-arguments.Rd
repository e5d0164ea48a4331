\name{cotail-arguments}
\alias{cotail-arguments}
\title{Arguments of the Analyses}
\description{
Further arguments are the command's flags, named as in Python: \code{face_angle = 0.25} is
\option{--face-angle 0.25}. \code{NULL} is always the default. \command{cotail cluster --help}, and
likewise for the other analyses, explains each one and gives its default.
}
\section{For all analyses}{
\describe{
  \item{\code{columns}, \code{exclude}, \code{label}}{The variables, the columns to leave out, and
    those that name the rows: by name, by position or as a logical vector.}
  \item{\code{last}, \code{from_time}, \code{to_time}, \code{months}}{Use only these rows. A time is
    a \code{Date}, a \code{POSIXct}, a year, or text such as \code{"2020-06"}. Months are numbers.}
  \item{\code{tail}}{\code{"upper"}, \code{"lower"}, \code{"both"} or \code{"either"}. A value with
    a name is for that column, as in \code{c("upper", throughput = "lower")}.}
  \item{\code{changes}}{\code{"diff"} or \code{"log"} analyses each row's change from the one before.}
  \item{\code{season}}{Rank within each \code{"month"}, \code{"week"}, \code{"weekday"} or
    \code{"hour"}, within several of them, or within a cycle of so many rows.}
  \item{\code{detrend}}{\code{TRUE} removes each column's slow drift.}
  \item{\code{within}}{Count extremes this far apart as together: a number of rows, a
    \code{difftime}, or text such as \code{"3d"}.}
  \item{\code{max_missing}}{Set aside the columns with a larger fraction of gaps.}
  \item{\code{threads}, \code{timeout}}{The most threads, and the most seconds, to work for.}
  \item{\code{memory_budget}, \code{scratch_dir}, \code{scratch_limit}}{The command's memory, as in
    \code{"2GiB"}; the folder for what does not fit in it; and the most to put there.}
  \item{\code{report}, \code{locations}}{Write \link[=report]{the page} at once.}
}
}
\section{For some analyses}{
\describe{
  \item{\code{missing}}{For \code{cluster}, \code{chi} and \code{score}: \code{"drop"} a row with a
    missing cell, \code{"refuse"} it, or take the cell as \code{"not-extreme"}.}
  \item{\code{margins}}{For the same: \code{"given"} takes the values as standardized already.}
  \item{\code{seed}}{Fixes the random draws. R's own seed is neither used nor changed.}
  \item{\code{bootstrap}, \code{block_rows}}{For \code{cluster} and \code{groups}: resample so many
    times, in runs of so many rows or of such a time, to tell how stable each set is.}
  \item{\code{write_fit}, \code{save}, \code{replace}}{For the same: write the fit to this file, or
    keep it in the session under this name, for \code{\link{score}}. \code{replace = TRUE} lets it
    replace another.}
  \item{\code{assignments}, \code{episodes}, \code{matrix}}{Files for other programs, as the command
    writes them. These count from 0.}
}
}
\section{Servers and sessions}{
\describe{
  \item{\code{server}}{\code{"HOST:PORT"} of a \command{cotail-server}. Default: \env{COTAIL_SERVER},
    or else none.}
  \item{\code{session}}{The name of a table on that server, in place of \code{data}.}
  \item{\code{token}, \code{token_file}}{Default: \env{COTAIL_TOKEN}. A token is put neither on a
    command line nor in the result.}
  \item{\code{tls}, \code{tls_ca}, \code{tls_name}, \code{client_cert}, \code{client_key}}{Encrypt
    the connection.}
  \item{\code{retry_for}}{How many seconds to keep trying after losing the server.}
}
}
\section{Tables of another shape}{
With one of these, the command reads the table as it does a CSV file. It may then trim names and
skip a row of totals, labels come back as text, and rows count in the table that it has made.
\describe{
  \item{\code{pivot}}{The columns of the time, the name and the value, for one value a row.}
  \item{\code{join}, \code{transpose}}{\code{TRUE} for stacked stations, or a row for each variable.}
  \item{\code{where}}{Keep the rows with these values, as in \code{c(parameter = "flow")}.}
  \item{\code{every}}{One row for each period, as in \code{"1d"} or \code{"1h:mean"}.}
  \item{\code{na}}{Codes for a missing cell, such as -999.}
  \item{\code{date_order}}{\code{"day-first"} or \code{"month-first"}, for dates that are text.}
}
}
\examples{
chi(airquality, exclude = "Solar.R", label = c("Month", "Day"), tail = c(Wind = "lower"))
}
