find_package(fmt CONFIG REQUIRED)

cotail_test(table_test cotail_table fmt::fmt)
