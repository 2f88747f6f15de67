# bartbvm is first taken here, below the top directory.
include(../../route.cmake)
program(inner bartbvm::compiled)
