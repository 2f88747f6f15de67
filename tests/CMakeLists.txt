find_package(Catch2 CONFIG REQUIRED)  # no version, for the same reason as Eigen
if(Catch2_VERSION VERSION_LESS 2.13)
  message(FATAL_ERROR "The tests need Catch2 2.13 or later, and found ${Catch2_VERSION}")
endif()
set(BARTBVM_TEST_TAG "" CACHE STRING "Build and run only the quick tests with this tag, such as threads")

add_library(test_settings INTERFACE)
target_link_libraries(test_settings INTERFACE bartbvm::compiled Catch2::Catch2)
target_include_directories(test_settings INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(test_settings INTERFACE BARTBVM_TEST_DIR="${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(test_settings INTERFACE ${with_assertions})  # an Eigen or Boost assertion must fail a test

if(Catch2_VERSION VERSION_LESS 3)
  add_library(test_main OBJECT support/main.cpp)
  target_link_libraries(test_main PRIVATE Catch2::Catch2)
  target_compile_features(test_main PRIVATE cxx_std_20)
  target_compile_options(test_main PRIVATE ${unoptimised})
else()
  add_library(test_main INTERFACE)
  target_link_libraries(test_main INTERFACE Catch2::Catch2WithMain)
endif()

set(must_assert --warn NoAssertions)  # a test that reaches no assertion, as when its loop never runs, fails

# A test file shares most of its compile time with its neighbours, so several make one unit.
function(add_test_program name settings files_per_unit)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE ${settings} test_main)
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE ${files_per_unit})
endfunction()

# Quick tests: <folder>/*_test.cpp. Optimising them would take longer than it saves, but Eigen crawls at -O0, so the
# library gets -O1.
add_library(quick_settings INTERFACE)
target_link_libraries(quick_settings INTERFACE test_settings)
target_compile_options(quick_settings INTERFACE ${unoptimised})
add_shared_header(quick_header quick_settings)
target_precompile_headers(quick_header PRIVATE support/catch.hpp)

file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
list(REMOVE_ITEM folders benchmarks fuzz mpi)  # these have scripts of their own
foreach(folder IN LISTS folders)
  file(GLOB candidates CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  set(sources "")
  foreach(source IN LISTS candidates)
    file(STRINGS ${source} tagged REGEX "\\[${BARTBVM_TEST_TAG}\\]")
    if(tagged OR NOT BARTBVM_TEST_TAG)
      list(APPEND sources ${source})
    endif()
  endforeach()
  if(sources)
    add_test_program(${folder}_tests quick_settings 20 ${sources})
    set_target_properties(${folder}_tests PROPERTIES BARTBVM_LIBRARY_OPTIONS "${lightly_optimised}")
    target_precompile_headers(${folder}_tests REUSE_FROM quick_header)
    add_test(NAME ${folder} COMMAND ${folder}_tests ${must_assert} $<$<BOOL:${BARTBVM_TEST_TAG}>:[${BARTBVM_TEST_TAG}]>
             COMMAND_EXPAND_LISTS)
    set_tests_properties(${folder} PROPERTIES LABELS quick COST 1)
  endif()
endforeach()

include(models/copies.cmake)

add_test(NAME layers COMMAND ${CMAKE_COMMAND} -DINCLUDE=${PROJECT_SOURCE_DIR}/include
                             -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/layers.cmake)
add_test(NAME compatibility/unedited COMMAND ${CMAKE_COMMAND} -P ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/unedited.cmake)

# Programs that are only type-checked, against a precompiled header of their own: those in compatibility/ must compile,
# and those in rejected/ must not.
function(add_compile_test name mode source)
  add_test(NAME ${name}
           COMMAND ${CMAKE_COMMAND} -DMODE=${mode} -DCOMPILER=${CMAKE_CXX_COMPILER} "-DFLAGS=${CMAKE_CXX_FLAGS}"
                   "-DINCLUDES=$<TARGET_PROPERTY:quick_header,INCLUDE_DIRECTORIES>" -DSOURCE=${source}
                   -DHEADER=${CMAKE_CURRENT_BINARY_DIR}/type_check.hpp
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/type_check.cmake)
  set_tests_properties(${name} PROPERTIES ${ARGN})
endfunction()
if(NOT MSVC)
  add_compile_test(precompile precompile "" FIXTURES_SETUP header COST 2)
  file(GLOB sources CONFIGURE_DEPENDS compatibility/*.cpp rejected/*.cpp)
  foreach(source IN LISTS sources)
    string(REGEX MATCH "([^/]+)/([^/]+)\\.cpp$" ignored ${source})
    add_compile_test(${CMAKE_MATCH_1}/${CMAKE_MATCH_2} ${CMAKE_MATCH_1} ${source} FIXTURES_REQUIRED header)
  endforeach()
endif()

# Full-size checks: the target `validation` runs them all, and <topic>_validation runs one file.
add_custom_target(validation)
file(GLOB sources CONFIGURE_DEPENDS validation/*_validation.cpp)
if(sources)
  list(LENGTH sources count)
  math(EXPR half "(${count} + 1) / 2")
  add_test_program(validation_checks test_settings ${half} EXCLUDE_FROM_ALL ${sources})
  target_compile_options(validation_checks PRIVATE ${for_this_host})
endif()
foreach(source IN LISTS sources)
  cmake_path(GET source STEM name)
  add_custom_target(${name} COMMAND validation_checks --filenames-as-tags "[#${name}]" ${must_assert}
                    COMMENT "Running ${name}" VERBATIM)
  add_dependencies(validation ${name})
endforeach()
