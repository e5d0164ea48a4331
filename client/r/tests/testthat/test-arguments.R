# The arguments that a help page lists.
documented <- function(page) {
  text <- paste(as.character(tools::Rd_db("cotail")[[paste0(page, ".Rd")]]), collapse = "")
  terms <- regmatches(text, gregexpr("\\\\item\\{(\\\\code\\{\\w+\\}(, )?)+", text))[[1]]
  setdiff(unlist(strsplit(terms, "\\W+")), c("", "item", "code"))
}

test_that("the help pages have every flag of the command, and no other", {
  for_files <- c(
    "--format", "--history", "--delimiter", "--decimal", "--encoding", "--header-rows",
    "--skip-lines", "--sheet", "--member", "--variable", "--pad-rows"
  )
  flags_of <- function(names) vapply(names, function(name) as_flag(name, TRUE)[1], "")
  shared <- flags_of(documented("cotail-arguments"))
  offered <- character()
  for (command in c("cluster", "groups", "regions", "probability", "chi", "score")) {
    lines <- strsplit(command_output(command, "--help"), "\n")[[1]]
    flags <- regmatches(lines, regexpr("(?<=^  )-[a-z-]+", lines, perl = TRUE))
    formal <- setdiff(names(formals(command)), c("data", "history", "new", "..."))
    own <- flags_of(c(documented(command), formal, if (command == "score") documented("cluster")))
    expect_identical(setdiff(flags, c(own, shared, for_files)), character(), label = command)
    expect_identical(setdiff(own, flags), character(), label = command)
    bare <- regmatches(lines, regexpr("(?<=^  )-[a-z-]+(?=  )", lines, perl = TRUE))
    expect_identical(setdiff(bare, c(flags_of(switches), for_files, "--groups")), character())
    offered <- c(offered, flags)
  }
  expect_identical(setdiff(shared, offered), "--token")
})

test_that("values reach the command exactly", {
  old <- options(OutDec = ",", digits = 3, scipen = -10)
  on.exit(options(old))
  found <- two_clusters(
    rivers,
    fraction = 0.1 + 2^-55, seed = 1e10, decluster = as.difftime(2, units = "days"),
    detrend = TRUE, tail = c("upper", b3 = "either"), method = NULL
  )
  expected <- list(
    fraction = 0.1 + 2^-55, seed = 1e10, decluster_seconds = 172800L, detrend = TRUE,
    column_tails = "b3=either", method = "kpc"
  )
  expect_identical(found$options[names(expected)], expected)
  level <- stats::quantile(flows$a1, 0.99)
  event <- probability(flows, columns = 1:2, above = level)$events
  expect_identical(event$values[[1]], rep(unname(level), 2))
})

test_that("a bound in another zone means the same moment", {
  hours <- cbind(at = as.POSIXct("2021-01-01", "Asia/Tokyo") + 3600 * 0:599, flows)
  expect_identical(chi(hours, from_time = .POSIXct(hours$at[101], "UTC"))$observations, 500L)
  expect_identical(chi(rivers, to_time = rivers$date[400], months = 1:6)$observations, 216L)
})

test_that("a bad argument is named as R has it", {
  expect_error(chi(flows, levl = 0.9), "`levl`; did you mean `level`\\?$", class = "cotail_error")
  expect_error(cluster(flows, 0), "^`k` must be", class = "cotail_invalid_argument")
  expect_error(chi(flows, level = NA), "`level` is empty or NA")
  expect_error(chi(flows, detrend = 1), "`detrend` must be TRUE or FALSE")
  expect_error(chi(flows, 0.9), "with its name")
  expect_error(chi(flows, level = c(0.8, 0.9)), "`level` must be")
})

test_that("advice is spelled as arguments, and the user's names are left alone", {
  spelled <- c(
    "use --changes diff, or --changes log." = "use `changes = \"diff\"`, or `changes = \"log\"`.",
    "--missing not-extreme scores them" = "`missing = \"not-extreme\"` scores them",
    "with --season month,hour." = "with `season = c(\"month\", \"hour\")`.",
    "--within 3d or --count 5 or -k 2" = "`within = \"3d\"` or `count = 5` or `k = 2`",
    "a larger --max-missing helps" = "a larger `max_missing` helps",
    "--detrend or --from; see `cotail groups`" = "`detrend = TRUE` or `from_time`; see groups()",
    "give --exclude x." = "give `exclude = \"x\"`.",
    "give --exclude '\"it'\\''s, so\"'." = "give `exclude = \"it's, so\"`.",
    "\"--tail, \\\" line 3\" on line 3" = "\"--tail, \\\" line 3\" on row 2"
  )
  expect_identical(in_r_terms(names(spelled), 1), unname(spelled))
})
