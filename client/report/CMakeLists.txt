find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(utf8proc REQUIRED IMPORTED_TARGET libutf8proc)

# Joins files of page/ into the variable NAME, and sets NAME_sha256 for the page's security policy.
function(cotail_embed name)
  set(joined "")
  foreach(file ${ARGN})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${file})
    file(READ page/${file} text)
    string(APPEND joined "${text}")
  endforeach()
  string(SHA256 hash "${joined}")
  set(${name} "${joined}" PARENT_SCOPE)
  set(${name}_sha256 ${hash} PARENT_SCOPE)
endfunction()

cotail_embed(markup page.html)
cotail_embed(style page.css figures.css)
# The scripts become one module, so each may use the names of those before it.
cotail_embed(script drawing.js faces.js column_bars.js maps.js heat_map.js time_axis.js timeline.js
             far_tail.js curves.js main.js)
configure_file(assets.cc.in assets.cc @ONLY)

add_library(cotail_report STATIC ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
cotail_sources(cotail_report .)
target_link_libraries(
  cotail_report
  PUBLIC cotail_client cotail_core
  PRIVATE cotail_table absl::strings absl::time fmt::fmt nlohmann_json::nlohmann_json
          PkgConfig::utf8proc)
