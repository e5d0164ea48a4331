test_that("a check is a warning with a class, its columns and advice", {
  seen <- tryCatch(chi(EuStockMarkets), warning = identity)
  expect_identical(class(seen)[1:3], c("cotail_trend", "cotail_check", "cotail_warning"))
  expect_identical(seen$columns, colnames(EuStockMarkets))
  expect_match(conditionMessage(seen), "`changes = \"log\"`", fixed = TRUE)
  found <- suppressWarnings(chi(EuStockMarkets))
  expect_identical(found$warnings, found$checks$message)
  expect_silent(report(found, tempfile()))
})

test_that("an error has classes, a row from 1 and advice", {
  flows$b1[3] <- NA
  error <- tryCatch(chi(flows, missing = "refuse"), error = identity)
  expect_s3_class(error, "cotail_missing_cell")
  expect_s3_class(error, "cotail_failed_precondition")
  expect_match(conditionMessage(error), "^data, row 3, column \"b1\".*`missing = \"drop\"`")
})

test_that("without the command, the error says how to get it", {
  old <- options(cotail.command = tempfile())
  on.exit(options(old))
  expect_error(chi(flows), "scripts/build", class = "cotail_no_command")
})

test_that("a call leaves R's random numbers alone, and no file", {
  set.seed(1)
  before <- list(.Random.seed, dir(tempdir()))
  score(flows, flows[1:2, ], groups = TRUE)
  expect_identical(list(.Random.seed, dir(tempdir())), before)
})
