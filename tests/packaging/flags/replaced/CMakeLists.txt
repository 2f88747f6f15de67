# A directory that drops its parent's flags.
set(CMAKE_CXX_FLAGS -O1)
program(replaced bartbvm::compiled)
