# Type-checks a program against the compiled form of the library. MODE is one of:
#   precompile      writes HEADER and precompiles it, for the other two;
#   compatibility   passes if SOURCE compiles;
#   rejected        passes if SOURCE fails with the text of its first line, "// expect: <text>", in the message.
cmake_minimum_required(VERSION 3.21)

separate_arguments(FLAGS NATIVE_COMMAND "${FLAGS}")
list(TRANSFORM INCLUDES PREPEND -I)
set(compile ${COMPILER} ${FLAGS} -std=c++20 -w -DBARTBVM_COMPILED ${INCLUDES})
set(check ${compile} -fsyntax-only -include ${HEADER} ${SOURCE})

if(MODE STREQUAL "precompile")
  file(WRITE ${HEADER} "#include <bartbvm/bartbvm.hpp>\n#include <boost/math/distributions/normal.hpp>\n")
  execute_process(COMMAND ${compile} -x c++-header ${HEADER} -o ${HEADER}.gch COMMAND_ERROR_IS_FATAL ANY)
elseif(MODE STREQUAL "compatibility")
  execute_process(COMMAND ${check} COMMAND_ERROR_IS_FATAL ANY)
else()
  file(READ ${SOURCE} content)
  if(NOT content MATCHES "^// expect: ([^\n]+)")
    message(FATAL_ERROR "${SOURCE} must start with \"// expect: <text>\"")
  endif()
  set(expected "${CMAKE_MATCH_1}")
  set(ENV{LC_ALL} C)
  execute_process(COMMAND ${check} RESULT_VARIABLE failed OUTPUT_VARIABLE output ERROR_VARIABLE output)
  string(FIND "${output}" "${expected}" position)
  if(NOT failed)
    message(FATAL_ERROR "${SOURCE} compiled")
  elseif(position EQUAL -1)
    message(FATAL_ERROR "The compiler did not say \"${expected}\":\n${output}")
  endif()
endif()
