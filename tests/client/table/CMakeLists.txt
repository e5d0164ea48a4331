find_package(fmt CONFIG REQUIRED)

cotail_test(table_test cotail_table fmt::fmt)
target_compile_definitions(table_test
                           PRIVATE COTAIL_COLUMN_ROLES="${CMAKE_CURRENT_SOURCE_DIR}/column_roles.txt"
                                   COTAIL_TIMES="${CMAKE_CURRENT_SOURCE_DIR}/times.txt")
