test_that("doubles arrive to the bit, and NA and NaN as gaps", {
  x <- c(0.1, 1 / 3, 1 + 2^-52, -2^-1074, .Machine$double.xmax, 2^53 + 2, 1e-300, 1234)
  cells <- received(data.frame(x = c(x, NA, NaN), y = c(3L, NA, 1:8)))
  expect_identical(vapply(cells$x[1:8], jsonlite::parse_json, 0, USE.NAMES = FALSE), x)
  expect_identical(c(cells$x[9:10], cells$y[1:2]), c("", "", "3", ""))
})

test_that("no row is taken for a header, a comment or a total", {
  table <- data.frame(c("#a", "b", NA, "Total"), c(1, 5, NA, 6), c(2, 7, NA, 9))
  cells <- received(stats::setNames(table, c("name", "1", "2")))
  expect_identical(cells$cotail_label, c("#a", "b", "", "Total"))
  expect_identical(cells$`2`, c("2", "7", "", "9"))
})

test_that("any name comes back, and picks its own column", {
  names <- c("NA", "--x, \"y\"", " two\nlines ", "'=1", "Z\u00fcrich $(id)", "1-2", "3", "=a")
  table <- stats::setNames(cbind(flows, flows[1:2] + 1), names)
  expect_identical(colnames(chi(table)$chi), names)
  expect_identical(chi(table, columns = rev(names)[-1])$columns, rev(names)[-1])
  expect_identical(chi(table, columns = c(3, 1))$columns, names[c(3, 1)])
  expect_identical(chi(table, exclude = "3")$columns, names[-7])
  lower <- chi(table, tail = stats::setNames("lower", names[2]))
  expect_identical(lower$options$column_tails, paste0(names[2], "=lower"))
  above <- stats::setNames(c(20, 30), names[2:3])
  event <- probability(table, columns = 2, above = above, given = 3)$events
  expect_equal(event$thresholds[[1]]$value, unname(above))
  expect_identical(c(event$columns[[1]], event$given[[1]]), names[2:3])
  expect_identical(from_json('{"face": ["NA"]}', list())$face, "NA")
  table[7, 1] <- NA
  expect_error(chi(table, missing = "refuse"), "row 7, column \"NA\"")
})

test_that("a wide table keeps its columns, though they are named like positions", {
  wide <- stats::setNames(flows[rep(1:6, 35)] + rep(1:210, each = 600), paste0(1:210, "-", 1:210))
  wide <- cbind(year = 1401:2000, wide)
  cells <- received(wide, label = "year")
  expect_identical(names(cells)[-1], names(wide)[-1])
  expect_equal(as.double(cells[600, ]), as.double(wide[600, ]))
})

test_that("names survive the C locale", {
  before <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", before))
  Sys.setlocale("LC_CTYPE", "C")
  names(flows)[1] <- "Z\u00fcrich"
  expect_identical(chi(flows, columns = 1:2)$columns, c("Z\u00fcrich", "a2"))
})

test_that("times arrive on their own clock, with its offset and their fractions", {
  three <- flows[1:3, ]
  autumn <- as.POSIXct("2021-10-31 00:30", "UTC") + c(0.1, 3600, 7199.9999999)
  expect_identical(
    labels_received(cbind(at = .POSIXct(autumn, "Europe/Zurich"), three)),
    paste0("2021-10-31T0", c("2:30:00.1+02:00", "2:30:00+01:00", "3:30:00+01:00"))
  )
  early <- as.Date(c("0401-03-14", NA, "1969-12-31"))
  expect_identical(labels_received(cbind(three, early)), c("0401-03-14", "", "1969-12-31"))
  days <- c("2021-03-30", "2021-03-31", "2021-04-01")
  expect_identical(labels_received(cbind(d = c("3/30/2021", "3/31/2021", "4/1/2021"), three)), days)
  parts <- data.frame(year = 2021, month = c(3, 3, 4), day = c(30, 31, 1))
  expect_identical(labels_received(cbind(parts, three)), days)
  expect_identical(labels_received(`rownames<-`(as.matrix(three), days)), days)
  expect_null(labels_received(flows[5:7, ]))
})

test_that("ts, zoo and xts bring their times", {
  two <- as.matrix(flows[1:2, ])
  monthly <- ts(two, c(1999, 12), frequency = 12)
  expect_identical(labels_received(monthly), c("1999-12", "2000-01"))
  expect_identical(labels_received(ts(two, c(1999, 4), frequency = 4)), c("1999Q4", "2000Q1"))
  expect_identical(labels_received(ts(two, 1999)), c("1999", "2000"))
  skip_if_not_installed("xts")
  expect_identical(labels_received(zoo::as.zoo(monthly)), c("1999-12", "2000-01"))
  found <- as.data.frame(two_clusters(xts::xts(flows, rivers$date)))
  expect_equal(found$label, rivers$date[found$row], ignore_attr = c("tclass", "tzone"))
})

test_that("other kinds of number arrive as what they stand for", {
  skip_if_not_installed("bit64")
  table <- data.frame(
    big = bit64::as.integer64(c("9007199254740991", NA, "-5")),
    wait = as.difftime(c(2, 1, 3), units = "mins"), empty = NA
  )
  expect_identical(
    as.list(received(table)[-1]),
    list(big = c("9007199254740991", "", "-5"), wait = c("120", "60", "180"), empty = rep("", 3))
  )
})

test_that("a guess is told, and can be confirmed or overruled", {
  table <- cbind(id = 1:600, flows, wet = TRUE, kind = factor("x"))
  expect_message(found <- chi(table), "Not variables: \"id\", \"wet\", \"kind\"")
  expect_identical(found$columns, names(flows))
  expect_silent(chi(table, label = "id", exclude = c("wet", "kind")))
  expect_identical(suppressWarnings(chi(table, columns = 1:2))$columns, c("id", "a1"))
})

test_that("a missing code warns, with advice that works", {
  flows$a2[c(4, 9)] <- -999
  expect_warning(chi(flows), "first on row 4. If it is one, give `na = -999`", fixed = TRUE)
  expect_warning(suppressMessages(chi(flows, na = -999)), "Dropped 2 of 600 rows")
})

test_that("a long table can be pivoted", {
  long <- data.frame(date = rivers$date, utils::stack(flows))
  wide <- suppressMessages(chi(long, pivot = c("date", "ind", "values")))
  expect_identical(wide$chi, chi(rivers)$chi)
})

test_that("what is no table of numbers is refused", {
  refused <- function(data, text, ...) expect_error(chi(data, ...), text, class = "cotail_error")
  refused(1:5, "must be a table")
  refused(NULL, "give a table")
  refused(flows[0, ], "empty")
  refused(cbind(flows, flows), "column 7 must be one column, with a name of its own")
  refused(transform(flows, a2 = as.character(a2)), "\"a2\" is not numeric")
  refused(transform(flows, a2 = factor(a2)), "\"a2\" is not numeric")
  refused(transform(flows, a2 = replace(a2, 5, Inf)), "row 5, column \"a2\"")
  refused(flows, "no column \"2\"", columns = c("a1", "2"))
  refused(flows, "no column NA", columns = 6:7)
  refused(flows, "picks no column", columns = character())
})
