# Passes if SOURCE fails to compile with the text of its first line, "// expect: <text>", in the compiler's message.
cmake_minimum_required(VERSION 3.21)

file(READ ${SOURCE} content)
if(NOT content MATCHES "^// expect: ([^\n]+)")
  message(FATAL_ERROR "${SOURCE} must start with \"// expect: <text>\"")
endif()
set(expected "${CMAKE_MATCH_1}")

list(TRANSFORM INCLUDES PREPEND -I)
set(ENV{LC_ALL} C)
execute_process(COMMAND ${COMPILER} -std=c++20 -fsyntax-only ${INCLUDES} ${SOURCE}
                RESULT_VARIABLE failed OUTPUT_VARIABLE output ERROR_VARIABLE output)
string(FIND "${output}" "${expected}" position)
if(NOT failed)
  message(FATAL_ERROR "${SOURCE} compiled")
elseif(position EQUAL -1)
  message(FATAL_ERROR "The compiler did not say \"${expected}\":\n${output}")
endif()
