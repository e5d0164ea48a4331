find_package(fmt CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED GLOBAL)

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
# The scripts become one module, so they share their names. drawing.js runs first, and main.js last.
file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/page page/*.js)
list(REMOVE_ITEM scripts drawing.js main.js)
cotail_embed(script drawing.js ${scripts} main.js)
configure_file(assets.cc.in assets.cc @ONLY)

add_library(cotail_report STATIC ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
cotail_sources(cotail_report .)
target_link_libraries(
  cotail_report
  PUBLIC cotail_api cotail_core nlohmann_json::nlohmann_json
  PRIVATE cotail_table absl::strings absl::time fmt::fmt)
