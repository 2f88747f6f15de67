# An outside project whose programs get their flags in every way. Each fails unless its library was built with them.
cmake_minimum_required(VERSION 3.21)
project(flags LANGUAGES C CXX)
enable_testing()
set(main ${CMAKE_CURRENT_SOURCE_DIR}/main.c)
set(check ${CMAKE_CURRENT_SOURCE_DIR}/check.cpp)
string(APPEND CMAKE_CXX_FLAGS " -DTOP=1")

# program(NAME LIBRARY...)
function(program name)
  add_executable(${name} ${main} ${check})
  target_link_libraries(${name} ${ARGN})
  add_test(NAME ${name} COMMAND ${name})
endfunction()

add_subdirectory(inner)
target_compile_definitions(inner PRIVATE MARK=set_by_the_parent)
if(ROUTE STREQUAL "find_package" AND NOT ONLY_INNER)
  include(../route.cmake)
  include(../route.cmake)
endif()
if(ONLY_INNER)
  return()
endif()

program(header_only bartbvm::bartbvm)
program(plain bartbvm::compiled)
program(twin bartbvm::compiled)
target_include_directories(twin PRIVATE inner)

program(native bartbvm::compiled)
target_compile_options(native PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-march=native> -O2)
program(defined bartbvm::compiled)
target_compile_definitions(defined PRIVATE _GLIBCXX_DEBUG)
program(standard bartbvm::compiled)
set_target_properties(standard PROPERTIES CXX_STANDARD 23)

add_library(sanitized_settings INTERFACE)
target_link_libraries(sanitized_settings INTERFACE bartbvm::compiled -fsanitize=address)
target_compile_options(sanitized_settings INTERFACE -fsanitize=address)
program(sanitized $<BUILD_INTERFACE:sanitized_settings>)

add_subdirectory(added)
add_subdirectory(replaced)

# A library that keeps bartbvm to itself, in a program that knows nothing of it.
foreach(type STATIC SHARED OBJECT)
  add_library(${type}_library ${type} ${check})
  target_link_libraries(${type}_library PRIVATE bartbvm::compiled)
  target_compile_definitions(${type}_library PRIVATE MARK=${type})
  add_executable(uses_${type} ${main})
  target_link_libraries(uses_${type} PRIVATE ${type}_library)
  add_test(NAME uses_${type} COMMAND uses_${type})
endforeach()

# Exporting such a library must not ask for its build of bartbvm to be exported too.
install(TARGETS STATIC_library EXPORT flags)
install(EXPORT flags DESTINATION cmake)
