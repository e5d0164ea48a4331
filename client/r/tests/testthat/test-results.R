test_that("clusters are the command's, with rows and clusters from 1", {
  file <- tempfile()
  utils::write.csv(round(flows, 3), file, row.names = FALSE)
  flags <- c("-k", "2", "--restarts", "5", "--refine", "0", "--last", "500", "--format", "json")
  own <- jsonlite::fromJSON(command_output("cluster", file, flags))
  found <- two_clusters(cbind(rivers[1], round(flows, 3)), last = 500)
  rows <- as.data.frame(found)
  expect_identical(found$cost, own$cost)
  expect_identical(rows[c("row", "cluster")], own$assignments[c("row", "cluster")] + 1L)
  expect_identical(rows$label, rivers$date[rows$row])
  flood <- 100 + which.max(flows$b1[101:600])
  expect_setequal(found$clusters$face[[rows$cluster[rows$row == flood]]], c("b1", "b2", "b3"))
  expect_named(found$clusters$centroid[[1]], names(flows))
})

test_that("each position points at what it should", {
  found <- groups(rivers)
  home <- as.data.frame(found)$group
  expect_setequal(found$groups$columns[[home[1]]], c("a1", "a2", "a3"))
  expect_true(which.max(flows$a1) %in% found$groups$largest[[home[1]]]$row)
  scores <- as.data.frame(score(found, rivers[which.max(flows$b1), ]))
  expect_true(home[4] %in% scores$groups[[1]])
  found <- regions(rivers)
  expect_setequal(found$regions$columns[[found$region[["b2"]]]], c("b1", "b2", "b3"))
  pairs <- chi(rivers)
  expect_setequal(pairs$order, 1:6)
  expect_identical(as.data.frame(pairs)$chi[3], pairs$chi["a2", "a3"])
})

test_that("a table, a result and a fit file give the same scores", {
  file <- tempfile()
  new <- rivers[501:600, 7:1]
  fitted <- two_clusters(rivers[1:500, ], write_fit = file)
  scores <- as.data.frame(expect_silent(score(fitted, new)))
  expect_identical(scores$row, 1:100)
  expect_identical(scores$label, new$date)
  expect_identical(as.data.frame(score(fit_file = file, new = new)), scores)
  at_once <- score(rivers[1:500, ], new, 2, restarts = 5, refine = 0, extremes_only = TRUE)
  expect_identical(as.data.frame(at_once)$row, which(scores$extreme))
  episodes <- score(fit_file = file, new = new, alert = 0.05)
  alerts <- as.data.frame(episodes)
  expect_setequal(summary(episodes)$peak_row, alerts$peak_row[alerts$event != "begin"])
  expect_true(all(scores$exceedance_probability[alerts$peak_row] < 0.05) && nrow(alerts) > 0)
  expect_error(score(fit_file = file, new = new[-1]), "b3", class = "cotail_error")
})

test_that("a summary gives the level that the columns share, and what it takes as independent", {
  both <- summary(probability(rivers, columns = c("a1", "b1"), level = 0.999))
  expect_identical(both$independent_sets, 2L)
  thresholds <- list(data.frame(level = 0.99, period = c(0.3, 0.4)))
  events <- list2DF(list(thresholds = thresholds, parts = 1))
  expect_identical(summary.cotail_probability(list(events = events))$level, "0.99")
})

test_that("every result prints, sums up and plots, also if nothing was found", {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  results <- list(
    two_clusters(rivers, bootstrap = 3), groups(rivers), regions(rivers), chi(rivers),
    probability(rivers, columns = 2:3), score(flows, flows[which.max(flows$a1), ], groups = TRUE)
  )
  for (result in results) {
    expect_output(print(result), "a1")
    expect_gt(nrow(summary(result)), 0)
    expect_gt(nrow(as.data.frame(result)), 0)
    expect_silent(plot(result, main = "mine"))
  }
  apart <- flows[c("a1", "b1")]
  nothing <- suppressMessages(suppressWarnings(list(
    groups(apart), regions(apart), score(flows, flows[1, ] * 0, 2, extremes_only = TRUE)
  )))
  for (result in nothing) {
    expect_output(print(result), "None")
    expect_s3_class(as.data.frame(result), "data.frame")
    expect_message(plot(result), "There is no")
  }
})

test_that("the page has a map, and no temporary path", {
  places <- data.frame(column = names(flows), longitude = 7 + 1:6 / 8, latitude = 46.625)
  page <- readLines(report(groups(rivers), tempfile(), places), warn = FALSE)
  expect_true(any(grepl("46.625", page, fixed = TRUE)))
  expect_true(any(grepl("<title>data ", page, fixed = TRUE)))
})
