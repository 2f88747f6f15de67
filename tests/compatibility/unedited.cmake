# The programs in this folder were written against version 0.1, and must compile and run unchanged with every later one.
# If one breaks, mend the library. A new program gets a line in SHA256SUMS, as sha256sum prints it.
# Usage: cmake -P unedited.cmake
cmake_minimum_required(VERSION 3.21)

file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/SHA256SUMS recorded)
file(GLOB programs RELATIVE ${CMAKE_CURRENT_LIST_DIR} ${CMAKE_CURRENT_LIST_DIR}/*.cpp)
foreach(program IN LISTS programs)
  file(SHA256 ${CMAKE_CURRENT_LIST_DIR}/${program} sum)
  if(NOT "${sum}  ${program}" IN_LIST recorded)
    message(FATAL_ERROR "${program} was edited, or is not in SHA256SUMS")
  endif()
  list(REMOVE_ITEM recorded "${sum}  ${program}")
endforeach()
if(recorded)
  message(FATAL_ERROR "These programs were removed: ${recorded}")
endif()
