testthat::test_check("cotail")
